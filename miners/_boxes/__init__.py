"""The search for the best box. It knows only codes and gains, and nothing of tables or people.

Start at `problem`, then read downwards from `optimum`. docs/discovery-method.md has the outline.
"""
