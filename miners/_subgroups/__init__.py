"""Subgroup discovery: `discover`, `rules` and the densest patterns. The paper's miners need none of it.

A `question` is put to one of `discover`, `rules` and `densest`. The first two search through `boxes`. `chance` tests
what they find, and `answers` and `plots` show it. docs/algorithms.md describes the methods.
"""
