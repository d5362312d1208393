# Subgroup discovery tools at their best settings, against the proved optimum.
# `intervalbench install-peers` gets them. Offline it runs on the first two datasets, which are shipped.
name: discovery
datasets:
  - {name: penguins, target: sex=male, <<: &task {max_columns: [3], folds: 4}}
  - {name: bolts, target: T20BOLT, low: true, exclude: [RUN, TIME], <<: *task}
  - {name: haberman, target: class=2, <<: *task}
  - {name: pima, target: diabetes=1, <<: *task}
  - {name: sonar, target: class=R, <<: *task}
  - {name: ionosphere, target: class=b, <<: *task}
  - {name: wine-red, target: quality, <<: *task}
  - {name: wine-white, target: quality, <<: *task}
  - {name: phoneme, target: class=1, <<: *task}
  - {name: mammography, target: class=1, <<: *task}
  - {name: german-credit, target: risk=2, <<: *task}
  - name: horse-colic
    target: surgical_lesion=1
    exclude: [surgery, hospital_number, outcome, lesion_1, lesion_2, lesion_3, pathology_data]
    <<: *task
  - {name: abalone, target: h, <<: *task}
  - {name: adult, target: income=>50K, <<: *task}
miners: [exact, exact-simplified, climb, pysubgroup-beam, prim, prim-ema, tree-weighted, milp-merged, optikon]
limits: {time: 20s, memory: 4GB}
repeat_under: 10s
