name: adam-6050-modbus-closed-0
description: Advantech ADAM-6050 contacts by Modbus TCP, if you have seen a closed contact read 0. Inputs count from 0.
evidence: One public client. No source says which value means closed, so there is a profile for each.

modbus: {first_address: 0}

inputs:
  numbered: {at: "discrete:{n}", first: 0, last: 11}
  closed: 0
  open: 1
