"""The search for the best box. It knows only codes and gains, and nothing of tables or people.

`problem` says what is searched, and `budget` for how long. `search` is the front: callers need no other file.
docs/discovery-method.md has the outline.
"""
