# Tables 3 and 4 of Kaytoue, Kuznetsov and Napoli, IJCAI 2011. `intervalbench reproduce` runs this.
name: paper
paper: true
datasets:
  # Table 3
  - name: bolts
    min_support: [80%, 50%, 25%, 10%, 1]
    miners: &closed [minintchange, lcm, pyfim-closed]
  - name: airport
    min_support: [80%, 50%, 25%, 10%, 1]
    miners: *closed
  # Table 4, which needs minintchange for |FCIP|
  - name: bolts
    min_support: [90%, 80%, 50%, 25%, 1]
    miners: &generators
      [grgrowth, minintchangeg-h, minintchangeg-t, witness, witness-is, pyfim-generators, minintchange]
  - name: basketball
    min_support: [90%, 85%, 80%]
    miners: *generators
  # Every support at once. This confirms the counts by another method, and is in no race.
  - {name: bolts, min_support: [1], miners: &curves [by-support-closed, by-support-generators]}
  - {name: airport, min_support: [1], miners: *curves}
  - {name: basketball, min_support: [1], miners: *curves}
miners:
  - minintchange
  - lcm
  - pyfim-closed
  - grgrowth
  - minintchangeg-h
  - minintchangeg-t
  - witness
  - witness-is
  - pyfim-generators
  - by-support-closed
  - by-support-generators
limits: {time: 10s, memory: 4GB}
loop: 100ms
precision: {within: 25%, budget: 8s}
repeat_under: 2s
agreement: {max_patterns: 3000}
