name: flexwave-prism
description: ADC/TE FlexWave Prism and URH. A band is a host DART, named by its number.
evidence: The MIB only. Its gain is one stage's, 0 to 31 dB, and not the system's.

match:
  answers: 1.3.6.1.4.1.2014.15.2.1.1.1.1.1.7.0

signals:
  # fwuSystemAlarmStatusSummary: ok(1), minor(2), major(3).
  - {signal: signal_booster_failure,       oid: 1.3.6.1.4.1.2014.15.2.1.1.1.1.1.7.0, normal: [1, 2], alarm: 3}
  - {signal: system_component_malfunction, oid: 1.3.6.1.4.1.2014.15.2.1.1.1.1.1.7.0, normal: [1, 3], alarm: 2}
  # fwuRmtAlarmStatusSummary
  - signal: active_rf_device_malfunction
    any_row_of: 1.3.6.1.4.1.2014.15.2.1.2.1.1.1.1.1.4
    normal: [1, 2]
    alarm: 3
    not_fitted: -1

readings:
  - {reading: temperature_celsius, oid: 1.3.6.1.4.1.2014.15.2.1.1.1.1.1.6.0, min: -60, max: 150}

bands:
  table: 1.3.6.1.4.1.2014.15.2.1.1.6.1.1.1.1
  readings:
    - {reading: downlink_gain_db, oid: 1.3.6.1.4.1.2014.15.2.1.1.6.1.1.1.1.7, min: 0, max: 31}
    - {reading: uplink_gain_db,   oid: 1.3.6.1.4.1.2014.15.2.1.1.6.1.1.1.1.8, min: 0, max: 31}
