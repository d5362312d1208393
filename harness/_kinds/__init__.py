"""The kinds of cell. `registry` lists them, and each has a folder that starts at its `kind`."""
