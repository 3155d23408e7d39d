name: commscope-andrew
description: CommScope/Andrew Node and ION, by their common agent's alarm summary.
evidence: The MIB only. The product MIBs that hold gain are not public, so it reads none.

match:
  answers: 1.3.6.1.4.1.331.1.2.1.1.2.12.0

# alarmSummary: critical(1), major(2), minor(3), warning(4), cleared(5), information(6). Which of them
# mean lost coverage is our choice.
signals:
  - {signal: signal_booster_failure,       oid: 1.3.6.1.4.1.331.1.2.1.1.2.12.0, normal: [3, 4, 5, 6], alarm: [1, 2]}
  - {signal: system_component_malfunction, oid: 1.3.6.1.4.1.331.1.2.1.1.2.12.0, normal: [1, 2, 4, 5, 6], alarm: 3}
