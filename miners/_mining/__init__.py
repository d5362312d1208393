"""Mining beyond the paper, and the way from a user's request to a count, a DataFrame or a file.

`frequent` has the public functions. A `query` picks one of the `searches`: the paper's, or `witness`, `wide` or
`grouped`. `output/` turns the ranks that they find back into values.
"""
