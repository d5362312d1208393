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

# From the authors' logs. `informedness` is the best that a run reached. Where it was left open, `at_most` is its bound.
refine-and-mine:
  title: RefineAndMine
  source: The logs of Belfodil, Belfodil and Kaytoue, ECML PKDD 2018
  remark: Their times are from Python 2 on unknown hardware, and show the order of magnitude only.
  instances:
    - {dataset: abalone, target: class = M, columns: 2, informedness: 0.239726, seconds: 4.6}
    - {dataset: abalone, target: class = M, columns: 3, informedness: 0.240328, seconds: 593}
    - {dataset: abalone, target: class = M, columns: 4, informedness: 0.267000, at_most: 0.3524, seconds: 8947}
    - {dataset: abalone, target: class = M, columns: 5, informedness: 0.266100, at_most: 0.4540, seconds: 10835}
    - {dataset: breast-cancer-original, target: Class = 4, columns: 7, informedness: 0.904425, seconds: 62}
    - {dataset: breast-cancer-original, target: Class = 4, columns: 8, informedness: 0.904425, seconds: 307}
    - {dataset: breast-cancer-original, target: Class = 4, columns: 9, informedness: 0.904425, seconds: 1017}
    - {dataset: cmc, target: class = 1, columns: 4, informedness: 0.221950, seconds: 18}
    - {dataset: cmc, target: class = 1, columns: 5, informedness: 0.221950, seconds: 40}
    - {dataset: cmc, target: class = 1, columns: 6, informedness: 0.221950, seconds: 90}
    - {dataset: haberman, target: class = 2, columns: 2, informedness: 0.211852, seconds: 0.38}
    - {dataset: haberman, target: class = 2, columns: 3, informedness: 0.396049, seconds: 2.3}
    - {dataset: autos, target: symboling = 0, columns: 5, informedness: 0.411192, seconds: 32}
    - {dataset: autos, target: symboling = 0, columns: 6, informedness: 0.444676, seconds: 200}
    - {dataset: credit-approval, target: class = +, columns: 2, informedness: 0.260950, seconds: 2.5}
    - {dataset: credit-approval, target: class = +, columns: 3, informedness: 0.388256, seconds: 34}
    - {dataset: credit-approval, target: class = +, columns: 4, informedness: 0.493667, seconds: 118}
    - {dataset: glass, target: class = 1, columns: 2, informedness: 0.551587, seconds: 0.21}
    - {dataset: glass, target: class = 1, columns: 3, informedness: 0.725992, seconds: 1.05}
    - {dataset: glass, target: class = 1, columns: 4, informedness: 0.746429, seconds: 8.3}
    - {dataset: glass, target: class = 1, columns: 5, informedness: 0.746429, seconds: 33}
    - {dataset: glass, target: class = 1, columns: 6, informedness: 0.746429, seconds: 163}
    - {dataset: sonar, target: class = R, columns: 3, informedness: 0.279001, seconds: 55}
    - {dataset: sonar, target: class = R, columns: 4, informedness: 0.367790, seconds: 513}
    - {dataset: sonar, target: class = R, columns: 5, informedness: 0.385530, seconds: 7143}
