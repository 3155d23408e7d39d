id: henderson-county
name: Henderson County
policy: >-
  Henderson County Fire Marshal's Office, Emergency Responder Radio Coverage Systems: Technical Criteria
  for Designers and Installers of In-Building Radio Coverage Systems
time_zone: America/New_York

# "The signal booster and battery system". Which signals those are is our reading. Section 4 adds every
# alarm that the unit has, and those are raised in any case.
required_signals:
  section: 103.1.4
  signals: [signal_booster_failure, low_battery]

standby: {battery_hours: 6, section: 103.1.3}
isolation: {margin_db: 15, over_gain_in_use: true, recommended: true, section: "4"}

# It sets no time to notify, evaluate or repair.
