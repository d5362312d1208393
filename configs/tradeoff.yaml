# The same tools where a pattern has to be pure. `intervalbench install-peers` gets them.
# The levels are the table's mean, then about a third and two thirds of the way from there to 100%, or to a quality of 7.
name: tradeoff
datasets:
  - name: bryant
    target: Greater than 90%=1
    exclude: [renew req %, Pricing, input record, Expen change, Incremental cost, Less than 10%]
    level: [mean, 40%, 70%]
    <<: &task {max_columns: [3], folds: 4}
  - {name: titanic, target: Survived=1, level: [mean, 60%, 80%], <<: *task}
  - {name: penguins, target: sex=male, level: [mean, 67%, 83%], <<: *task}
  - {name: haberman, target: class=2, level: [mean, 50%, 75%], <<: *task}
  - {name: pima, target: diabetes=1, level: [mean, 57%, 78%], <<: *task}
  - {name: cmc, target: class=1, level: [mean, 62%, 81%], <<: *task}
  - {name: german-credit, target: risk=2, level: [mean, 53%, 77%], sets: true, <<: *task}
  - {name: wine-red, target: quality, level: [mean, 6.1, 6.55], <<: *task}
  - {name: phoneme, target: class=1, level: [mean, 53%, 76%], <<: *task}
  - {name: mammography, target: class=1, level: [mean, 35%, 67%], <<: *task}
miners: [exact, climb, pysubgroup-beam, prim, prim-ema, tree-weighted, milp-merged]
limits: {time: 25s, memory: 4GB}
repeat_under: 7.5s
loop: 50ms
