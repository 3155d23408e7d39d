name: sdr-sweep
description: A tower's noise floor, from the CSV of rtl_power, soapy_power or hackrf_sweep.
evidence: Generated rows in each program's format.

readings:
  - {reading: noise_floor_dbm, at: sweep.floor, min: -174, max: 0}
