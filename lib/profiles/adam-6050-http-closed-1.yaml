name: adam-6050-http-closed-1
description: Advantech ADAM-6050 contacts by HTTP, if you have seen a closed contact read 1. Inputs count from 0.
evidence: >-
  Replies captured in a public client. No source says which value means closed, so there is a profile
  for each, and neither is chosen automatically.

inputs:
  column: "/digitalinput/all/value#DI[].VALUE"
  number: "/digitalinput/all/value#DI[].ID"
  when: {at: "/digitalinput/all/value#@status", is: OK}
  closed: 1
  open: 0
