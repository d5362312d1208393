"""The one language of conditions on a table's columns, such as `age ≥ 40 and region = north`.

`text` writes and reads a pattern, `parser` reads what a person types, and `applying` finds the rows that either covers.
"""
