"""Settings become a plan: the miners found, the data read, and the cells to run."""
