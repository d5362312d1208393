"""Tests against chance, standard errors and folds. Each allows for the rows that belong together."""
