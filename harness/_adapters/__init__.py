"""How each miner is called, and its answer read.

`base` is the interface, and `registry` has the built-in names. A miner in Python runs inside `worker`, which is a fresh
process.
"""
