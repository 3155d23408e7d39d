name: rfc1628-ups
description: Any UPS that answers the standard UPS-MIB (RFC 1628).
evidence: >-
  The MIB, and recordings of Alpha, CyberPower, Delta, Eaton, Generex, Marathon and Tripp Lite units.
  Never tried on hardware.

match:
  sys_object_id: 1.3.6.1.2.1.33
  # Most units give their maker's sysObjectID.
  answers: [1.3.6.1.2.1.33.1.2.1.0, 1.3.6.1.2.1.33.1.2.4.0, 1.3.6.1.2.1.33.1.4.1.0]

signals:
  # upsOutputSource: battery(5). Other(1) and none(2) say nothing about the mains.
  - {signal: ac_power_loss, at: 1.3.6.1.2.1.33.1.4.1.0, normal: [3, 4, 6, 7], alarm: 5}
  # upsBatteryStatus: batteryLow(3), batteryDepleted(4).
  - {signal: low_battery, at: 1.3.6.1.2.1.33.1.2.1.0, normal: 2, alarm: [3, 4]}

  # upsAlarmDescr holds one of upsWellKnownAlarms in each row.
  - &alarm_table
    signal: battery_fault
    any_row_of: 1.3.6.1.2.1.33.1.6.2.1.2
    table_exists_if: 1.3.6.1.2.1.33.1.6.1.0  # upsAlarmsPresent
    alarm: 1.3.6.1.2.1.33.1.6.3.1            # BatteryBad
  - <<: *alarm_table
    signal: ac_power_loss
    alarm: [1.3.6.1.2.1.33.1.6.3.2, 1.3.6.1.2.1.33.1.6.3.6]  # OnBattery, InputBad
  - <<: *alarm_table
    signal: low_battery
    alarm: [1.3.6.1.2.1.33.1.6.3.3, 1.3.6.1.2.1.33.1.6.3.4]  # LowBattery, DepletedBattery
  - <<: *alarm_table
    signal: high_temperature
    alarm: 1.3.6.1.2.1.33.1.6.3.5  # TempBad
  - <<: *alarm_table
    signal: battery_charger_failure
    alarm: 1.3.6.1.2.1.33.1.6.3.13  # ChargerFailed
  - <<: *alarm_table
    signal: system_component_malfunction
    alarm:
      - 1.3.6.1.2.1.33.1.6.3.16  # FanFailure
      - 1.3.6.1.2.1.33.1.6.3.17  # FuseFailure
      - 1.3.6.1.2.1.33.1.6.3.18  # GeneralFault
      - 1.3.6.1.2.1.33.1.6.3.20  # CommunicationsLost, between the network card and the UPS

readings:
  - {reading: battery_charge_percent,  at: 1.3.6.1.2.1.33.1.2.4.0, min: 0, max: 100}
  # The MIB's type is positive: 0 is no estimate.
  - {reading: battery_runtime_minutes, at: 1.3.6.1.2.1.33.1.2.3.0, min: 1}
  - {reading: battery_volts,           at: 1.3.6.1.2.1.33.1.2.5.0, divide_by: 10, min: 0, max: 1000}
  - {reading: temperature_celsius,     at: 1.3.6.1.2.1.33.1.2.7.0, min: -60, max: 150}
