name: refine-and-mine
datasets:
- name: abalone
  columns: [a, b, c, d, e, f, g, h]
  missing: drop-rows
  target: class=M
  max_columns: [all]
  first_columns: [2, 3, 4, 5]
- name: breast-cancer-original
  columns: [Clump Thickness, Uniformity of Cell Size, Uniformity of Cell Shape, Marginal
      Adhesion, Single Epithelial Cell Size, Bare Nuclei, Bland Chromatin, Normal
      Nucleoli, Mitoses]
  missing: drop-rows
  target: Class=4
  max_columns: [all]
  first_columns: [7, 8, 9]
- name: cmc
  columns: [a, b, c, d, e, f]
  missing: drop-rows
  target: class=1
  max_columns: [all]
  first_columns: [4, 5, 6]
- name: haberman
  columns: [a, b, c]
  missing: drop-rows
  target: class=2
  max_columns: [all]
  first_columns: [2, 3]
- name: autos
  columns: [compression-ratio, horsepower, peak-rpm, city-mpg, highway-mpg, price]
  missing: drop-rows
  target: symboling=0
  max_columns: [all]
  first_columns: [5, 6]
- name: credit-approval
  columns: [A2, A3, A8, A11, A14, A15]
  missing: drop-rows
  target: class=+
  max_columns: [all]
  first_columns: [2, 3, 4]
- name: glass
  columns: [RI, Na, Mg, Al, Si, K]
  missing: drop-rows
  target: class=1
  max_columns: [all]
  first_columns: [2, 3, 4, 5, 6]
- name: sonar
  columns: [a, b, c, d, e]
  missing: drop-rows
  target: class=R
  max_columns: [all]
  first_columns: [3, 4, 5]
miners:
- {name: exact}
- {name: milp-merged}
- {name: optikon}
repeats: 1
loop: 0.2
threads: 1
limits: {time: 15.0, memory: 4000000kB}
agreement: {max_patterns: 10000}
rounding: down
seed: 0
paper: false
published: refine-and-mine
