"""The number of frequent patterns with none of them listed, from random paths down the search tree.

`estimating` decides how many paths to send and whether to trust them, `paths` sends them, and `tree` is the tree.
"""
