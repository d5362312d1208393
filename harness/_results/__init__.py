"""The record of a result folder, and what is derived from it."""
