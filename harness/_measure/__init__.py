"""Run one program under limits, and measure it and everything that it starts."""
