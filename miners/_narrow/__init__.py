"""Narrow patterns: the maximal biclusters with similar values on columns (Veroneze, Banerjee and Von Zuben, 2017).

`widths` says what is narrow, `windows` is the algorithm, and `search` runs it in short steps.
"""
