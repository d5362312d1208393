"""The memory of a search: what its threads share, what each keeps for itself, and the best box so far."""
