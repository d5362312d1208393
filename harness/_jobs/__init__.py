"""One miner on one table, in a scratch folder: measured, listed, or tried before it is trusted."""
