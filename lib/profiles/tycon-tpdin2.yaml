name: tycon-tpdin2
description: Tycon TPDIN-Monitor-WEB2. Wire the battery to voltage input 1. It raises no alarm by itself.
evidence: >-
  One recording, and the MIB. Neither gives the scale of its temperatures, so they are not read. That
  input 1 is the battery is our choice.

match:
  sys_object_id: 1.3.6.1.4.1.45621.2

readings:
  # voltage1. The MIB says tenths, but the recorded unit sends volts as text. A unit that sends tenths
  # of a 12 V battery or more is over `max`, and so reads invalid.
  - {reading: battery_volts, at: 1.3.6.1.4.1.45621.2.2.5.0, min: -80, max: 80}
