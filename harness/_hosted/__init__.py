"""What runs inside the measured process of a miner written in Python."""
