id: denver
name: Denver
policy: Denver Fire Department Policy 510-1, Emergency Responder Radio Enhancement Coverage System (RES)
time_zone: America/Denver

# A supervisory signal when the amplifier is powered down.
required_signals:
  section: IV, Annual testing
  signals: signal_booster_failure

# The policy sets no standby time, but the UPS must carry a four-hour test.
standby: {battery_hours: 4, section: "IV, Annual testing"}
isolation: {margin_db: 20, section: "IV, Acceptance Test Procedure D"}
changes: {need_approval: true, section: "IV, System maintenance, modification, and repair"}

# The policy says "any" deficiency, and lists none. A power cut is not the system's.
deficiencies:
  section: shop policy
  signals:
    - battery_charger_failure
    - battery_fault
    - fire_alarm_link_failure
    - system_component_malfunction
    - gain_drift
    - isolation_too_low

deadlines:
  - {duty: repair, hours: 72, for_deficiencies: true, section: "IV, System maintenance, modification, and repair"}
