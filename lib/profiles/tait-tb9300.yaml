name: tait-tb9300
description: The receiver of a Tait TB9300 DMR base station, as a tower's noise floor.
evidence: >-
  The MIB, and one recording of an idle station on a DMR channel. That an idle slot's level is the noise floor is our
  reading of them.

match:
  sys_object_id: 1.3.6.1.4.1.3570.2.2
serial: 1.3.6.1.4.1.3570.2.2.2.1.2.2.1.1.2.0  # rctInfoSerialNumber

# rctRfReceiverLC1RSSI and LC2RSSI, each only while its RxGateState is false(2): with the gate open, the level is a
# caller's. The MIB's range ends at -120 dBm, but the recording has -127.75. It also has -8888 for the overall RSSI,
# which we take to be a placeholder.
readings:
  - reading: noise_floor_dbm
    at: 1.3.6.1.4.1.3570.2.2.2.1.2.2.4.2.0
    when: {at: 1.3.6.1.4.1.3570.2.2.2.1.2.2.4.4.0, is: 2}
    divide_by: 100
    not_fitted: -8888
    min: -150
    max: -10
  - reading: noise_floor_dbm
    at: 1.3.6.1.4.1.3570.2.2.2.1.2.2.4.3.0
    when: {at: 1.3.6.1.4.1.3570.2.2.2.1.2.2.4.5.0, is: 2}
    divide_by: 100
    not_fitted: -8888
    min: -150
    max: -10
