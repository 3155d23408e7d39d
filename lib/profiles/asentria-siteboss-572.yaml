name: asentria-siteboss-572
description: Asentria SiteBoss 572 contacts. An input is SENSOR.2.POINT.
evidence: The MIB only. Its sysObjectID is taken to lie in its own branch, as those of the 360 and 550 do.

match:
  sys_object_id: 1.3.6.1.4.1.3052.20

# esPointValueInt. Class 2 is a contact; the other classes in the column are not.
inputs: {column: 1.3.6.1.4.1.3052.20.1.1.1.1.6, open: 0, closed: 1, when: {column: 1.3.6.1.4.1.3052.20.1.1.1.1.2, is: 2}}
