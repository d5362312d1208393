"""The miners for tall tables, on groups of rows that agree."""
