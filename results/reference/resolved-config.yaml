name: paper-full
datasets:
- name: bolts
  min_support: [80%, 50%, 25%, 10%, '1']
  miners: [minintchange, lcm, pyfim-closed]
- name: airport
  min_support: [80%, 50%, 25%, 10%, '1']
  miners: [minintchange, lcm, pyfim-closed]
- name: bolts
  min_support: [90%, 80%, 50%, 25%, '1']
  miners: [grgrowth, minintchangeg-h, minintchangeg-t, witness, witness-is, pyfim-generators,
    minintchange]
- name: basketball
  min_support: [90%, 85%, 80%]
  miners: [grgrowth, minintchangeg-h, minintchangeg-t, witness, witness-is, pyfim-generators,
    minintchange]
- name: bolts
  min_support: ['1']
  miners: [by-support-closed, by-support-generators]
- name: airport
  min_support: ['1']
  miners: [by-support-closed, by-support-generators]
- name: basketball
  min_support: ['1']
  miners: [by-support-closed, by-support-generators]
miners:
- {name: minintchange}
- {name: lcm}
- {name: pyfim-closed}
- {name: grgrowth}
- {name: minintchangeg-h}
- {name: minintchangeg-t}
- {name: witness}
- {name: witness-is}
- {name: pyfim-generators}
- {name: by-support-closed}
- {name: by-support-generators}
task: count
repeats: 1
repeat_under: 20.0
precision: {within: 0.1, budget: 120.0}
loop: 0.2
threads: 1
limits: {time: 600.0, memory: 12000000kB}
agreement: {max_patterns: 3000}
rounding: down
seed: 0
paper: true
