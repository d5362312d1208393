# The paper's Table 4 for other tables, down to a support of 1. A count is exact where that is quick, and else estimated.
name: redundancy
datasets:
  - {name: bolts, <<: &supports {min_support: [90%, 75%, 50%, 25%, 10%, 1]}}
  - {name: basketball, <<: *supports}
  - {name: airport, <<: *supports}
  - {name: nt, <<: *supports}
  - {name: ch, <<: *supports}
  - {name: lw, <<: *supports}
  - {name: cancer, <<: *supports}
  - {name: yacht, <<: *supports}
  - {name: penguins, missing: drop-rows, exclude: [species, island, sex, year], <<: *supports}
  - {name: haberman, exclude: [class], <<: *supports}
  - {name: glass, exclude: [Id, class], <<: *supports}
  - {name: pima, exclude: [diabetes], <<: *supports}
  - {name: breast-cancer-original, missing: drop-rows, exclude: [Sample code number, Class], <<: *supports}
  - {name: weather, exclude: [location, date, weather], <<: *supports}
  - {name: phoneme, exclude: [class], <<: *supports}
miners: [estimate-closed, estimate-generators, estimate-itemset-generators]
limits: {time: 2min, memory: 4GB}
threads: 2
