name: eaton-ups
description: Eaton and Powerware UPSes (XUPS-MIB).
evidence: One recording, which has no alarm table; that part rests on the MIB alone.

match:
  sys_object_id: 1.3.6.1.4.1.534.1
  answers: [1.3.6.1.4.1.534.1.2.4.0, 1.3.6.1.4.1.534.1.4.5.0]
serial: 1.3.6.1.4.1.534.1.1.6.0  # xupsIdentSerialNumber

signals:
  # xupsOutputSource: battery(5).
  - {signal: ac_power_loss, at: 1.3.6.1.4.1.534.1.4.5.0, normal: [3, 4, 6, 7, 8, 9, 10, 11, 12], alarm: 5}
  # xupsBatteryAbmStatus: batteryDisconnected(6), checkBattery(8).
  - {signal: battery_fault, at: 1.3.6.1.4.1.534.1.2.5.0, normal: [1, 2, 3, 4, 7], alarm: [6, 8], not_fitted: 5}

  - &alarm_table
    signal: battery_charger_failure
    any_row_of: 1.3.6.1.4.1.534.1.7.2.1.2     # xupsAlarmDescr
    table_exists_if: 1.3.6.1.4.1.534.1.7.1.0  # xupsAlarms
    alarm: 1.3.6.1.4.1.534.1.7.32
  - {<<: *alarm_table, signal: ac_power_loss, alarm: [1.3.6.1.4.1.534.1.7.3, 1.3.6.1.4.1.534.1.7.14]}
  - {<<: *alarm_table, signal: low_battery, alarm: [1.3.6.1.4.1.534.1.7.4, 1.3.6.1.4.1.534.1.7.9]}
  - {<<: *alarm_table, signal: battery_fault, alarm: 1.3.6.1.4.1.534.1.7.23}
  - {<<: *alarm_table, signal: high_temperature, alarm: 1.3.6.1.4.1.534.1.7.31}
  # InternalFailure, InverterFailure, CommunicationsLost
  - <<: *alarm_table
    signal: system_component_malfunction
    alarm: [1.3.6.1.4.1.534.1.7.8, 1.3.6.1.4.1.534.1.7.10, 1.3.6.1.4.1.534.1.7.26]

readings:
  - {reading: battery_charge_percent,  at: 1.3.6.1.4.1.534.1.2.4.0, min: 0, max: 100}
  - {reading: battery_runtime_minutes, at: 1.3.6.1.4.1.534.1.2.1.0, divide_by: 60, not_fitted: 0, min: 0}
  - {reading: battery_volts,           at: 1.3.6.1.4.1.534.1.2.2.0, min: 0, max: 1000}
  - {reading: temperature_celsius,     at: 1.3.6.1.4.1.534.1.6.1.0, min: -60, max: 150}
