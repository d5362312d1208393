"""The few patterns that best explain a target column.

`functions` has the public functions. `answering` runs the searches, adds `cautions`, and returns `findings`.
`evaluation` scores saved findings, and `single` serves the harness.
"""
