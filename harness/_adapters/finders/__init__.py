"""The tools that look for a best pattern, each behind the interface `PatternFinder`."""
