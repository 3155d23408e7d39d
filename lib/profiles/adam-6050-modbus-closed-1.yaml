name: adam-6050-modbus-closed-1
description: Advantech ADAM-6050 contacts by Modbus TCP, if you have seen a closed contact read 1. Inputs count from 0.
evidence: One public client. No source says which value means closed, so there is a profile for each.

modbus: {first_address: 0}

inputs:
  numbered: {at: "discrete:{n}", first: 0, last: 11}
  closed: 1
  open: 0
