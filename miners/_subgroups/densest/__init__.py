"""The few closed patterns that hold far more rows than independent columns would.

`covering` makes the list, and `climbing` searches for each pattern.
"""
