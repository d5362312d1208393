"""MinIntChange and the witness searches, on sets of rows: in registers, or `wide` in memory."""
