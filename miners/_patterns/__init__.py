"""What a pattern is: intervals, image, closure, support and interordinal scaling."""
