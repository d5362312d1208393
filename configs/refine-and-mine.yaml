# The 25 instances of Belfodil, Belfodil and Kaytoue, ECML PKDD 2018, beside the figures in their logs.
# An instance takes the first few of the listed columns, on the rows that have a value in all that are listed.
name: refine-and-mine
published: refine-and-mine
datasets:
  - name: abalone
    target: class=M
    columns: [a, b, c, d, e, f, g, h]
    first_columns: [2, 3, 4, 5]
    <<: &all {max_columns: all, missing: drop-rows}
  - name: breast-cancer-original
    target: Class=4
    columns: [Clump Thickness, Uniformity of Cell Size, Uniformity of Cell Shape, Marginal Adhesion,
      Single Epithelial Cell Size, Bare Nuclei, Bland Chromatin, Normal Nucleoli, Mitoses]
    first_columns: [7, 8, 9]
    <<: *all
  - name: cmc
    target: class=1
    columns: [a, b, c, d, e, f]
    first_columns: [4, 5, 6]
    <<: *all
  - name: haberman
    target: class=2
    columns: [a, b, c]
    first_columns: [2, 3]
    <<: *all
  - name: autos
    target: symboling=0
    columns: [compression-ratio, horsepower, peak-rpm, city-mpg, highway-mpg, price]
    first_columns: [5, 6]
    <<: *all
  - name: credit-approval
    target: class=+
    columns: [A2, A3, A8, A11, A14, A15]
    first_columns: [2, 3, 4]
    <<: *all
  - name: glass
    target: class=1
    columns: [RI, Na, Mg, Al, Si, K]
    first_columns: [2, 3, 4, 5, 6]
    <<: *all
  - name: sonar
    target: class=R
    columns: [a, b, c, d, e]
    first_columns: [3, 4, 5]
    <<: *all
miners: [exact, milp-merged, optikon]
limits: {time: 15s, memory: 4GB}
