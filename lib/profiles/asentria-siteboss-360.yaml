name: asentria-siteboss-360
description: Asentria SiteBoss 360 contacts. An input is SENSOR.2.POINT.
evidence: One recording, and the MIB.

match:
  sys_object_id: 1.3.6.1.4.1.3052.23

# esPointValueInt. Class 2 is a contact; the other classes in the column are not.
inputs: {column: 1.3.6.1.4.1.3052.23.1.1.1.1.6, open: 0, closed: 1, when: {column: 1.3.6.1.4.1.3052.23.1.1.1.1.2, is: 2}}
