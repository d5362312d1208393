"""What is asked: the table, the objective and the settings. Start at `posing`."""
