"""Cells that look for the best pattern for a target, within a limit on its columns."""
