"""The evidence for a pattern: `permutation_test` says if it beats chance, and `cross_validation` if it holds up."""
