"""Subgroup discovery: the few interval patterns that best explain a target column.

`answering` runs a `question` through the `searches`, adds `statistics` and `cautions`, and returns `findings`.
`evaluation` scores saved findings. `single` and `ranks` serve the harness.
docs/discovery-method.md describes the method.
"""
