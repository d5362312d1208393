"""The tuned loops over the last attribute, where most patterns are found. `choosing` is the way in."""
