# Published values: Tables 3 and 4 of Kaytoue, Kuznetsov and Napoli, IJCAI 2011, as printed.
# They are shown beside our measurements and checked against them. No result is taken from here.
tables:
  3:
    - {dataset: bolts, support: 80%, FCIP: 1130}
    - {dataset: bolts, support: 50%, FCIP: 32107}
    - {dataset: bolts, support: 25%, FCIP: 171192}
    - {dataset: bolts, support: 10%, FCIP: 268975}
    - {dataset: bolts, support: 1, FCIP: 272223}
    - {dataset: airport, support: 80%, FCIP: 346741}
    - {dataset: airport, support: 50%, FCIP: 16214345}
    - {dataset: airport, support: 25%, FCIP: 58373631}
    - {dataset: airport, support: 10%, FCIP: 80504566}
    - {dataset: airport, support: 1, FCIP: 82467124}
  4:
    - {dataset: bolts, support: 90%, FIPG: 176, FISG: 194, FCIP: 112}
    - {dataset: bolts, support: 80%, FIPG: 1952, FISG: 2823, FCIP: 1130}
    - {dataset: bolts, support: 50%, FIPG: 66350, FISG: 222088, FCIP: 32107}
    - {dataset: bolts, support: 25%, FIPG: 411442, FISG: 3559419, FCIP: 171192}
    - {dataset: bolts, support: 1, FIPG: 1165824, FISG: 69646301, FCIP: 272223}
    - {dataset: basketball, support: 90%, FIPG: 67737, FISG: 75058, FCIP: 48847}
    - {dataset: basketball, support: 85%, FIPG: 554956, FISG: 799574, FCIP: 403562}
    - {dataset: basketball, support: 80%, FIPG: 2730812, FCIP: 1938984}  # FISG is printed as intractable
misprints:
  - dataset: bolts
    support: 1
    family: FCIP
    correct: 272222
    reason: >-
      The paper prints 272,223 closed patterns for Bolts at support 1. The authors' own program and LCM 2.5
      give 272,222. LCM 2.0 also counts the empty itemset, which is not closed; that may be the cause.
  - dataset: basketball
    support: 90%
    family: FIPG
    correct: 63737
    reason: >-
      The paper prints 67,737 generators for Basketball at 90%. The authors' own program gives 63,737, and
      only that fits the ratios printed in the same row (84% and 1.3).
