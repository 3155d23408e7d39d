name: cyberpower-ups
description: CyberPower UPSes (CPS-MIB).
evidence: Recordings of two models.

match:
  sys_object_id: 1.3.6.1.4.1.3808
  answers: [1.3.6.1.4.1.3808.1.1.1.2.2.1.0, 1.3.6.1.4.1.3808.1.1.1.4.1.1.0]
serial: 1.3.6.1.4.1.3808.1.1.1.1.2.3.0

signals:
  # upsBaseOutputStatus: onBattery(3). Asleep, off, rebooting and overloaded say nothing of the mains.
  - {signal: ac_power_loss, at: 1.3.6.1.4.1.3808.1.1.1.4.1.1.0, normal: [2, 4, 8, 9, 10], alarm: 3}
  # The maker's own MIB tells of these only by trap. Newer cards also have RFC 1628's alarm table.
  - &alarm_table
    signal: battery_charger_failure
    any_row_of: 1.3.6.1.2.1.33.1.6.2.1.2
    table_exists_if: 1.3.6.1.2.1.33.1.6.1.0
    alarm: 1.3.6.1.2.1.33.1.6.3.13
  - {<<: *alarm_table, signal: battery_fault, alarm: 1.3.6.1.2.1.33.1.6.3.1}
  - {<<: *alarm_table, signal: low_battery, alarm: [1.3.6.1.2.1.33.1.6.3.3, 1.3.6.1.2.1.33.1.6.3.4]}

readings:
  - {reading: battery_charge_percent,  at: 1.3.6.1.4.1.3808.1.1.1.2.2.1.0, min: 0, max: 100}
  - {reading: battery_volts,           at: 1.3.6.1.4.1.3808.1.1.1.2.2.2.0, divide_by: 10, min: 0, max: 1000}
  # upsAdvanceBatteryRunTimeRemaining, in hundredths of a second
  - {reading: battery_runtime_minutes, at: 1.3.6.1.4.1.3808.1.1.1.2.2.4.0, divide_by: 6000, not_fitted: 0, min: 0}

traps:
  - {signal: battery_charger_failure, trap: 1.3.6.1.4.1.3808.0.23, cleared_by: 1.3.6.1.4.1.3808.0.24}
