name: apc-ups
description: APC UPSes with a network management card (PowerNet-MIB).
evidence: >-
  Recordings of four Smart-UPS models. None holds upsBasicBatteryStatus or upsBasicStateOutputState,
  so those rest on the MIB alone. Never tried on hardware.

match:
  sys_object_id: 1.3.6.1.4.1.318.1.3
  answers: [1.3.6.1.4.1.318.1.1.1.4.1.1.0, 1.3.6.1.4.1.318.1.1.1.2.2.3.0]
serial: 1.3.6.1.4.1.318.1.1.1.1.2.3.0  # upsAdvIdentSerialNumber

signals:
  # upsBasicOutputStatus: onBattery(3), sleepingUntilPowerReturn(11). Normal are the states that
  # need mains, its own battery test among them. Off, asleep and rebooting say nothing.
  - signal: ac_power_loss
    at: 1.3.6.1.4.1.318.1.1.1.4.1.1.0
    normal: [2, 4, 6, 9, 10, 12, 13, 14, 15, 16, 18, 20, 28]
    alarm: [3, 11]
  # upsBasicBatteryStatus: batteryLow(3), batteryInFaultCondition(4), noBatteryPresent(5).
  - {signal: low_battery,   at: 1.3.6.1.4.1.318.1.1.1.2.1.1.0, normal: 2, alarm: 3}
  - {signal: battery_fault, at: 1.3.6.1.4.1.318.1.1.1.2.1.1.0, normal: [2, 3], alarm: [4, 5]}
  # upsAdvBatteryReplaceIndicator
  - {signal: battery_fault, at: 1.3.6.1.4.1.318.1.1.1.2.2.4.0, normal: 1, alarm: 2}
  # upsBasicStateOutputState
  - {signal: battery_charger_failure, at: 1.3.6.1.4.1.318.1.1.1.11.1.1.0, flag: 25, normal: 0, alarm: 1}

readings:
  # upsHighPrecBatteryCapacity, then upsAdvBatteryCapacity
  - {reading: battery_charge_percent,  at: 1.3.6.1.4.1.318.1.1.1.2.3.1.0, divide_by: 10, min: 0, max: 100}
  - {reading: battery_charge_percent,  at: 1.3.6.1.4.1.318.1.1.1.2.2.1.0, min: 0, max: 100}
  # upsAdvBatteryRunTimeRemaining, in hundredths of a second. 0 is no estimate.
  - {reading: battery_runtime_minutes, at: 1.3.6.1.4.1.318.1.1.1.2.2.3.0, divide_by: 6000, min: 0.01}
  # upsHighPrecBatteryActualVoltage, upsHighPrecBatteryTemperature
  - {reading: battery_volts,           at: 1.3.6.1.4.1.318.1.1.1.2.3.4.0, divide_by: 10, min: 0, max: 1000}
  - {reading: temperature_celsius,     at: 1.3.6.1.4.1.318.1.1.1.2.3.2.0, divide_by: 10, min: -60, max: 150}

traps:
  - {signal: battery_charger_failure, trap: 1.3.6.1.4.1.318.0.51, cleared_by: 1.3.6.1.4.1.318.0.52}
  - {signal: low_battery,             trap: 1.3.6.1.4.1.318.0.7,  cleared_by: 1.3.6.1.4.1.318.0.11}
  - {signal: ac_power_loss,           trap: 1.3.6.1.4.1.318.0.5,  cleared_by: 1.3.6.1.4.1.318.0.9}
