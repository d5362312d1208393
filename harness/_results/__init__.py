"""The `journal` of a result folder, and what follows from it: a `result` for each cell, intervals and agreement."""
