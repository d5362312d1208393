"""The native miners by name. Knowing them takes no compiler."""

# What each miner finds.
NATIVE_MINERS = {
    "minintchange": "closed",
    "minintchangeg-h": "generators",
    "minintchangeg-t": "generators",
    "witness": "generators",
    "witness-is": "itemset-generators",
    "grouped": "closed",
    "grouped-generators": "generators",
}
# These run on threads and in flat memory. The first take any table, and the second are for tall ones.
STORELESS_MINERS = {"closed": "minintchange", "generators": "witness", "itemset-generators": "witness-is"}
GROUPED_MINERS = {"closed": "grouped", "generators": "grouped-generators"}
STABLE = "stable"
# In a config: the counters by support with what they count, and the samplers.
COUNTERS = {"by-support-closed": "closed", "by-support-generators": "generators"}
EXACT_SAMPLER, FIPS = "exact-sampler", "fips"
# A word holds the marks of all attributes but the last.
MAX_GROUPED = 32
