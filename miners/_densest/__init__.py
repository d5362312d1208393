"""The few closed patterns that hold far more rows than independent columns would.

`covering` makes the list, `climbing` searches for each pattern, and `describing` puts one into a few words.
"""
