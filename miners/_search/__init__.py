"""The native miners: they enumerate closed interval patterns and generators."""
