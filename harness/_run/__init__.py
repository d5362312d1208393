"""From checked settings to measured runs.

A `plan` has a `cell` for each miner, dataset and setting. A `session` asks the `sequence` for the next `task`, whose
`job` runs in a process of its own. The outcome goes into the journal.
"""
