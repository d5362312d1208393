# What the paper could not run: Airport's generators, and Basketball down to support 1.
name: beyond
datasets:
  - name: airport
    min_support: [80%, 50%, 25%, 10%, 1]
  - name: basketball
    min_support: [80%, 50%, 25%, 10%, 1]
miners: [minintchange, witness, witness-is]
limits: {time: 2min, memory: 4GB}
