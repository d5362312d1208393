from .medians import read_results as read_results
