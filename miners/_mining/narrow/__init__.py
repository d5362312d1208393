"""Narrow patterns: the maximal biclusters with similar values on columns (Veroneze, Banerjee and Von Zuben, 2017).

`patterns` has the public functions, `widths` says what is narrow, and `search` is the algorithm.
"""
