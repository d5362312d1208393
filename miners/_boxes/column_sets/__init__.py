"""The outer loops of the exact search. `sweep` calls `sizes`, which calls `literals`."""
