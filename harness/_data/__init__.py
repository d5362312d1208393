"""The datasets that have a name, and the figures that papers publish."""
