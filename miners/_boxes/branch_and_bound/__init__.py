"""The exact search for the best intervals on one set of columns. Read `nodes`, and then `intervals`."""
