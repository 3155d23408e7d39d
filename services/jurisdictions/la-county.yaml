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

# The policy counts the 70% that is used; devices report what is left.
low_battery: {percent_left: 30, section: IV.B.22.b.4}
low_fuel: {percent_left: 30, section: IV.B.22.b.5}
standby: {battery_hours: 24, battery_hours_with_generator: 2, section: IV.B.19.c}

uplink_gain: {max_db: 65, section: IV.B.15}
isolation: {margin_db: 20, section: IV.B.14}
uplink_noise: {max_at_donor_dbm: -150, section: IV.B.13}

deadlines:
  - {duty: notify, hours: 8, roles: [fire_dispatch, law_dispatch], section: IV.F}
  - {duty: evaluate, hours: 24, section: IV.F}
  - {duty: repair, working_days: 5, section: IV.F}
