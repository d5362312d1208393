"""The paper's notions and algorithms (Kaytoue, Kuznetsov and Napoli, IJCAI 2011), and its two rivals.

Read `pattern` and `notions` for the definitions, `minintchange` for closed patterns, and `minintchangeg` with its two
stores for generators. `scaling`, `lcm` and `grgrowth` are the way through itemsets. `parts/` has what makes them fast.
"""
