# How time grows with rows, attributes and distinct values. Real tables are sampled, cut and rounded, and seeded tables of
# independent uniform values go on to a million rows.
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
  - name: adult
    columns: [age, education_years, hours_per_week]
    sample: {rows: [100, 1000, 10000, 30000], seed: [1, 2, 3]}
    min_support: [10%]
    miners: *tall
  - {name: cancer, first_columns: [2, 4, 6, 8], min_support: [90%]}
  - {name: abalone, columns: [a, c, h], decimals: [1, 2, 3], min_support: [10%], miners: *tall}
miners: [minintchange, grouped, lcm, witness, grouped-generators, minintchangeg-h, grgrowth]
limits: {time: 20s, memory: 4GB}
agreement: {max_patterns: 0}
