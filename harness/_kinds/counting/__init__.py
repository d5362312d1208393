"""Cells that count the frequent patterns of a family, at a support."""
