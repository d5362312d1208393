name: tradeoff
datasets:
- name: bryant
  exclude: [renew req %, Pricing, input record, Expen change, Incremental cost, Less
      than 10%]
  target: Greater than 90%=1
  max_columns: ['3']
  level: [mean, 40%, 70%]
  folds: 4
- name: titanic
  target: Survived=1
  max_columns: ['3']
  level: [mean, 60%, 80%]
  folds: 4
- name: penguins
  target: sex=male
  max_columns: ['3']
  level: [mean, 67%, 83%]
  folds: 4
- name: haberman
  target: class=2
  max_columns: ['3']
  level: [mean, 50%, 75%]
  folds: 4
- name: pima
  target: diabetes=1
  max_columns: ['3']
  level: [mean, 57%, 78%]
  folds: 4
- name: cmc
  target: class=1
  max_columns: ['3']
  level: [mean, 62%, 81%]
  folds: 4
- name: german-credit
  target: risk=2
  max_columns: ['3']
  level: [mean, 53%, 77%]
  sets: true
  folds: 4
- name: wine-red
  target: quality
  max_columns: ['3']
  level: [mean, '6.1', '6.55']
  folds: 4
- name: phoneme
  target: class=1
  max_columns: ['3']
  level: [mean, 53%, 76%]
  folds: 4
- name: mammography
  target: class=1
  max_columns: ['3']
  level: [mean, 35%, 67%]
  folds: 4
miners:
- {name: exact}
- {name: climb}
- {name: pysubgroup-beam}
- {name: prim}
- {name: prim-ema}
- {name: tree-weighted}
- {name: milp-merged}
repeats: 1
repeat_under: 7.5
loop: 0.05
threads: 1
limits: {time: 25.0, memory: 4000000kB}
agreement: {max_patterns: 10000}
rounding: down
seed: 0
paper: false
