name: alpha-cordex
description: Alpha Cordex HP DC plants (ALPHA-RESOURCE-MIB).
evidence: One recording, from which the alarm numbers come.

match:
  sys_object_id: 1.3.6.1.4.1.7309.5
  answers: 1.3.6.1.4.1.7309.5.2.9.1.0

# alarmState is indexed by component type, alarm type and component: 0 is normal, 1 to 4 are grades.
signals:
  - &alarm_state
    signal: ac_power_loss
    any_row_of: 1.3.6.1.4.1.7309.5.2.9.2.1.1.2.20015  # AC Input Fail
    normal: 0
    alarm: [1, 2, 3, 4]
  # Rectifier Fail
  - {<<: *alarm_state, signal: battery_charger_failure, any_row_of: 1.3.6.1.4.1.7309.5.2.9.2.1.1.2.20010}
  # Battery Runtime Low, of the system and of a battery
  - {<<: *alarm_state, signal: low_battery, any_row_of: 1.3.6.1.4.1.7309.5.2.9.2.1.1.2.20020}
  - {<<: *alarm_state, signal: low_battery, any_row_of: 1.3.6.1.4.1.7309.5.2.9.2.1.1.10.100012}
  # Battery Breaker/Fuse Open; Battery Temperature High
  - {<<: *alarm_state, signal: battery_fault, any_row_of: 1.3.6.1.4.1.7309.5.2.9.2.1.1.10.100004}
  - {<<: *alarm_state, signal: high_temperature, any_row_of: 1.3.6.1.4.1.7309.5.2.9.2.1.1.10.100002}
