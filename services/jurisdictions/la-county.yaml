id: la-county
name: LA County
policy: Los Angeles County Fire Department policy on emergency responder radio coverage systems
time_zone: America/Los_Angeles

required_signals:
  section: IV.B.22.b and c
  signals:
    - donor_antenna_malfunction
    - signal_booster_failure
    - active_rf_device_malfunction
    - low_battery
    - low_generator_fuel  # where there is a generator
    - fire_alarm_link_failure
    - ac_power_loss
    - battery_charger_failure

# IV.F uses the term without defining it. AC loss is not here, because the battery carries the load.
service_affecting:
  section: shop policy
  signals:
    - signal_booster_failure
    - donor_antenna_malfunction
    - active_rf_device_malfunction
    - oscillation

# The policy counts the 70% that is used; devices report what is left.
low_battery: {percent_left: 30, section: IV.B.22.b.4}
low_fuel: {percent_left: 30, section: IV.B.22.b.5}

deadlines:
  - {duty: notify, hours: 8, roles: [fire_dispatch, law_dispatch], section: IV.F}
  - {duty: evaluate, hours: 24, section: IV.F}
  - {duty: repair, working_days: 5, section: IV.F}

# The policy does not define a working day. These are the US federal holidays.
working_days:
  section: shop policy
  holidays:
    - {name: New Year's Day, month: 1, day: 1}
    - {name: Martin Luther King Jr. Day, month: 1, weekday: monday, nth: 3}
    - {name: Washington's Birthday, month: 2, weekday: monday, nth: 3}
    - {name: Memorial Day, month: 5, weekday: monday, nth: -1}
    - {name: Juneteenth, month: 6, day: 19}
    - {name: Independence Day, month: 7, day: 4}
    - {name: Labor Day, month: 9, weekday: monday, nth: 1}
    - {name: Columbus Day, month: 10, weekday: monday, nth: 2}
    - {name: Veterans Day, month: 11, day: 11}
    - {name: Thanksgiving Day, month: 11, weekday: thursday, nth: 4}
    - {name: Christmas Day, month: 12, day: 25}

# A silence is more often the network than the amplifier. Both are well inside the 8 hours.
status_unknown: {booster_silent: 15m, site_silent: 1h, section: shop policy}
