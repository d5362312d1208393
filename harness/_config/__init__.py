"""A YAML file becomes checked settings."""
