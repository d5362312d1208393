"""What is asked of a table: the target, its objective, and which rows belong together. `posing` comes first."""
