name: eltek-smartpack
description: Eltek Smartpack DC plants (SP2-MIB).
evidence: Recordings of three controllers. All count capacity in amp-hours, so percent rests on the MIB alone.

match:
  sys_object_id: 1.3.6.1.4.1.12148.10
  answers: [1.3.6.1.4.1.12148.10.3.1.0, 1.3.6.1.4.1.12148.10.10.5.5.0]
serial: 1.3.6.1.4.1.12148.10.2.7.0  # powerSystemSerialNumber

signals:
  # Every status has the same values: normal(1); disabled(4) and notPresent(6); and grades of alarm.
  - &status
    signal: ac_power_loss
    at: 1.3.6.1.4.1.12148.10.3.1.0  # mainsStatus
    normal: 1
    alarm: [2, 3, 7, 8, 9, 10, 11, 18, 19]
    not_fitted: [4, 6]
  - {<<: *status, at: 1.3.6.1.4.1.12148.10.3.2.1.0}  # mainsMainsFailureStatus
  - {<<: *status, signal: battery_charger_failure, at: 1.3.6.1.4.1.12148.10.5.1.0}  # rectifiersStatus
  - {<<: *status, signal: low_battery, at: 1.3.6.1.4.1.12148.10.10.9.1.0}  # batteryRemainingCapacityStatus

readings:
  - {reading: battery_volts, at: 1.3.6.1.4.1.12148.10.10.5.5.0, divide_by: 100, min: 0, max: 1000}
  # powerSystemCapacityScale: ah(0), percent(1).
  - reading: battery_charge_percent
    at: 1.3.6.1.4.1.12148.10.10.9.5.0
    when: {at: 1.3.6.1.4.1.12148.10.2.17.0, is: 1}
    min: 0
    max: 100
  # powerSystemTemperatureScale: Celsius(0), Fahrenheit(1). A controller with no probe gives 0.
  - &temperature
    reading: temperature_celsius
    at: 1.3.6.1.4.1.12148.10.10.7.5.0
    when: {at: 1.3.6.1.4.1.12148.10.2.16.0, is: 0}
    not_fitted: 0
    min: -60
    max: 150
  - {<<: *temperature, when: {at: 1.3.6.1.4.1.12148.10.2.16.0, is: 1}, divide_by: 1.8, offset: -17.7778}
