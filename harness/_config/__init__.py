"""From YAML to checked settings. `loading` is the front, `schema` has the keys, and `catalogue` the named datasets."""
