"""The search for the best box. It knows only codes and gains, and nothing of tables or people.

`problem` says what is searched, and `budget` for how long. `search` is the front. It starts with `climbing`, and then
`sweep` tries each set of columns: `literals` for the words, and `intervals` by branch and bound for the numbers.
"""
