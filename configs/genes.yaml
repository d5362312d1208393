# Narrow patterns in two tables of gene expression. Copy this, and add your biclustering program with `kind: narrow`.
name: genes
datasets:
  - {name: gds750, min_support: [450, 400, 350, 305], max_width: 32, min_columns: 3}
  - {name: gds1981, min_support: [230, 200, 175, 154], max_width: 52, min_columns: 3}
miners: [narrow]
limits: {time: 2min, memory: 4GB}
