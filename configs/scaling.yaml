# How time grows with rows, attributes and distinct values: on seeded tables of independent uniform values, and on
# real tall ones.
name: scaling
datasets:
  - name: few values
    synthetic: {rows: [100, 1000, 10000, 100000, 1000000], attributes: 5, values: 5, seed: 1}
    min_support: [50%]
    miners: &tall [minintchange, grouped, witness, grouped-generators]
  - name: continuous
    synthetic: {rows: [100, 1000, 10000, 100000, 1000000], attributes: 5, seed: 1}
    min_support: [rows-10]
    miners: *tall
  - name: wide
    synthetic: {rows: 60, attributes: [2, 4, 6, 8, 10], values: 20, seed: 1}
    min_support: [70%]
  - name: fine
    synthetic: {rows: 120, attributes: 4, values: [3, 6, 12, 24, 48, 96], seed: 1}
    min_support: [50%]
  - {name: pima, columns: [pregnancies, glucose, age], min_support: [50%, 25%, 10%, 1], miners: *tall}
  - {name: abalone, columns: [a, c, h], min_support: [50%, 25%, 10%, 1], miners: *tall}
  - {name: adult, columns: [age, education_years, hours_per_week], min_support: [50%, 25%, 10%, 1], miners: *tall}
miners: [minintchange, grouped, lcm, witness, grouped-generators, minintchangeg-h, grgrowth]
limits: {time: 20s, memory: 4GB}
agreement: {max_patterns: 0}
