name: redundancy
datasets:
- name: bolts
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: basketball
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: airport
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: nt
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: ch
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: lw
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: cancer
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: yacht
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: penguins
  exclude: [species, island, sex, year]
  missing: drop-rows
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: haberman
  exclude: [class]
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: glass
  exclude: [Id, class]
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: pima
  exclude: [diabetes]
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: breast-cancer-original
  exclude: [Sample code number, Class]
  missing: drop-rows
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: weather
  exclude: [location, date, weather]
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
- name: phoneme
  exclude: [class]
  min_support: [90%, 75%, 50%, 25%, 10%, '1']
miners:
- {name: estimate-closed}
- {name: estimate-generators}
- {name: estimate-itemset-generators}
repeats: 1
loop: 0.2
threads: 2
limits: {time: 120.0, memory: 4000000kB}
agreement: {max_patterns: 10000}
rounding: down
seed: 0
paper: false
