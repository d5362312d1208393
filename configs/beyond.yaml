# What the paper could not run: Airport's generators, and Basketball down to support 1.
name: beyond
datasets:
  - name: airport
    min_support: [80%, 50%, 25%, 10%, 1]
    miners: &interval [minintchange, witness]
  - name: basketball
    min_support: [80%, 50%, 25%, 10%, 1]
    miners: *interval
  # Itemset generators explode sooner: Airport has 28 billion at 50%.
  - {name: airport, min_support: [80%], miners: [witness-is]}
  - {name: basketball, min_support: [80%, 50%], miners: [witness-is]}
miners: [minintchange, witness, witness-is]
limits: {time: 2min, memory: 4GB}
