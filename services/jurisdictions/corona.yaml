id: corona
name: Corona
policy: Corona Fire Department, Guideline for Emergency Responder Radio Coverage
time_zone: America/Los_Angeles

# "The signal booster system and battery system". Which signals those are is our reading.
required_signals:
  section: 510.4.2.4
  signals: [signal_booster_failure, low_battery]

standby: {battery_hours: 24, section: 510.4.2.3}

# The guideline does not list what noncompliance is. Gain must be as at acceptance (510.6.1).
deficiencies:
  section: shop policy
  signals: [battery_charger_failure, battery_fault, fire_alarm_link_failure, system_component_malfunction, gain_drift]

deadlines:
  - {duty: repair, months: 3, from_discovery: true, for_deficiencies: true, extendable: true, section: Requirement 10}
