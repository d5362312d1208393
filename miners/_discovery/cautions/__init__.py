"""Warnings about what may mislead the reader of an answer. Start at `advice`."""
