"""The number of frequent patterns with none of them listed, from random paths down the search tree.

`estimating` sends the paths and decides whether to trust them, and `tree` is the tree.
"""
