"""One module for each kind of source. Each gives a grid of cells, or columns that have names."""
