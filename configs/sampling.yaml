# Two samplers, each in proportion to support. FIPS draws from all interval patterns, and ours from the closed ones.
name: sampling
datasets:
  - {name: bolts, min_support: [1]}
  - {name: nt, min_support: [1]}
  - {name: airport, min_support: [1]}
miners:
  - {name: fips, label: FIPS, params: {n: 1000}}
  - {name: exact-sampler, label: Exact, params: {n: 1000, weight: support}}
figures:
  - {name: closed, type: bar, y: score.closed, y_label: Share of closed patterns}
  - {name: diversity, type: bar, y: score.diversity}
  - {name: volume, type: bar, y: score.volume}
