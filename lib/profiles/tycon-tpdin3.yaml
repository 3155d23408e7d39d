name: tycon-tpdin3
description: Tycon TPDIN-Monitor-WEB3. Wire the battery to voltage input 1. It raises no alarm by itself.
evidence: >-
  One recording, and the MIB. Neither gives the scale of its temperatures, so they are not read. That
  input 1 is the battery is our choice.

match:
  sys_object_id: 1.3.6.1.4.1.45621.3

readings:
  # v1int, in tenths.
  - {reading: battery_volts, at: 1.3.6.1.4.1.45621.3.3.15.0, divide_by: 10, min: -80, max: 80}
