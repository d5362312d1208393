"""A mining request, and the miner and the threshold that are chosen for it."""
