name: gpio
description: Contacts on the GPIO lines of the agent's own box. An input is a line's number in its chip.
evidence: libgpiod 1.6 over a fake chip.

inputs:
  column: gpio
  open: open
  closed: closed
