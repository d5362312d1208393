"""One adapter per kind of miner. Each says how to call it and how to read what it answers."""
