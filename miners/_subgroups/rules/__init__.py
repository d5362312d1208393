"""Rules with their exceptions: `if PREMISE then CONCLUSION`, on every kind of column.

A rule is a box that is empty, or nearly: the rows that meet its premise and the *opposite* of its conclusion.
`listing` makes the short list from what `pairs` and `search` find, and `checking` applies saved rules to new rows.
"""
