name: discovery
datasets:
- name: penguins
  target: sex=male
  max_columns: ['3']
  folds: 4
- name: bolts
  exclude: [RUN, TIME]
  target: T20BOLT
  max_columns: ['3']
  low: true
  folds: 4
- name: haberman
  target: class=2
  max_columns: ['3']
  folds: 4
- name: pima
  target: diabetes=1
  max_columns: ['3']
  folds: 4
- name: sonar
  target: class=R
  max_columns: ['3']
  folds: 4
- name: ionosphere
  target: class=b
  max_columns: ['3']
  folds: 4
- name: wine-red
  target: quality
  max_columns: ['3']
  folds: 4
- name: wine-white
  target: quality
  max_columns: ['3']
  folds: 4
- name: phoneme
  target: class=1
  max_columns: ['3']
  folds: 4
- name: mammography
  target: class=1
  max_columns: ['3']
  folds: 4
- name: german-credit
  target: risk=2
  max_columns: ['3']
  folds: 4
- name: horse-colic
  exclude: [surgery, hospital_number, outcome, lesion_1, lesion_2, lesion_3, pathology_data]
  target: surgical_lesion=1
  max_columns: ['3']
  folds: 4
- name: abalone
  target: h
  max_columns: ['3']
  folds: 4
- name: adult
  target: income=>50K
  max_columns: ['3']
  folds: 4
miners:
- {name: exact}
- {name: exact-simplified}
- {name: climb}
- {name: pysubgroup-beam}
- {name: prim}
- {name: prim-ema}
- {name: tree-weighted}
- {name: milp-merged}
- {name: optikon}
repeats: 1
repeat_under: 10.0
loop: 0.2
threads: 1
limits: {time: 20.0, memory: 4000000kB}
agreement: {max_patterns: 10000}
rounding: down
seed: 0
paper: false
