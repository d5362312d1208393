"""The built-in tools that look for a best pattern: ours, and thin wrappers around the peers' own packages."""
