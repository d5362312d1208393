"""The native miners by name. Knowing them takes no compiler."""

# What each miner finds.
NATIVE_MINERS = {
    "minintchange": "closed",
    "minintchangeg-h": "generators",
    "minintchangeg-t": "generators",
    "witness": "generators",
    "witness-is": "itemset-generators",
}
# The default for each kind. These run on threads and in flat memory.
STORELESS_MINERS = {"closed": "minintchange", "generators": "witness", "itemset-generators": "witness-is"}
