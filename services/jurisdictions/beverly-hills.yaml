id: beverly-hills
name: Beverly Hills
policy: Beverly Hills Fire Department, Standard for Emergency Responder Radio Coverage
time_zone: America/Los_Angeles

required_signals:
  section: 26.B and C
  signals:
    - donor_antenna_malfunction
    - signal_booster_failure
    - active_rf_device_malfunction
    - low_battery
    - low_generator_fuel  # where there is a generator
    - fire_alarm_link_failure
    - ac_power_loss
    - battery_charger_failure

low_battery: {percent_left: 30, section: 26.B.iv}
low_fuel: {percent_left: 30, section: 26.B.v}
standby: {battery_hours: 24, battery_hours_with_generator: 12, section: 23.C and D}

uplink_gain: {max_db: 65, section: "18"}
isolation: {margin_db: 20, section: "17"}

deadlines:
  - {duty: notify, hours: 8, roles: battalion_chief, section: "45"}
  - {duty: evaluate, hours: 24, section: "45"}
  - {duty: repair, working_days: 5, section: "45"}
