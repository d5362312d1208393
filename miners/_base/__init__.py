"""What every stage uses: errors, notices, text, safe writing, the stopwatch and the machine's resources."""
