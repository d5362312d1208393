"""What all compiled searches share: Numba's set-up, sets of rows as bits, a table's cuts, and the scheduler."""
