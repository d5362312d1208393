# How time grows with rows, attributes and distinct values, on seeded tables of independent uniform values.
name: scaling
datasets:
  - name: few values
    synthetic: {rows: [100, 1000, 10000, 100000, 1000000], attributes: 5, values: 5, seed: 1}
    min_support: [50%]
    miners: [minintchange, witness]
  - name: continuous
    synthetic: {rows: [100, 1000, 10000, 100000, 1000000], attributes: 5, seed: 1}
    min_support: [rows-10]
    miners: [minintchange, witness]
  - name: wide
    synthetic: {rows: 60, attributes: [2, 4, 6, 8, 10], values: 20, seed: 1}
    min_support: [70%]
  - name: fine
    synthetic: {rows: 120, attributes: 4, values: [3, 6, 12, 24, 48, 96], seed: 1}
    min_support: [50%]
miners: [minintchange, lcm, witness, minintchangeg-h, grgrowth]
limits: {time: 20s, memory: 4GB}
agreement: {max_patterns: 0}
