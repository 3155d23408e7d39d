name: akcp-sensorprobe
description: AKCP sensorProbe contacts. Inputs count from 0. On the unit, set each one's normal state to closed.
evidence: One recording of healthy inputs, and the MIB.

match:
  sys_object_id: 1.3.6.1.4.1.3854.1

# sensorProbeSwitchStatus says only whether a contact is in the state that the unit calls normal. It
# gives the position where sensorProbeSwitchNormalState is closed(0), so other inputs are not read.
inputs:
  column: 1.3.6.1.4.1.3854.1.2.2.1.18.1.3
  closed: 2              # normal
  open: [4, 6]           # highCritical, lowCritical
  unknown: [1, 7, 8, 9]  # noStatus, sensorError, and an output's relayOn and relayOff
  when: {column: 1.3.6.1.4.1.3854.1.2.2.1.18.1.7, is: 0}
