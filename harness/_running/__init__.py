"""A plan's cells become runs, on this machine or on Dask."""
