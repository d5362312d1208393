from .names import (
    GROUPED_MINERS as GROUPED_MINERS,
    NATIVE_MINERS as NATIVE_MINERS,
    STORELESS_MINERS as STORELESS_MINERS,
)
from .native import prepare as prepare, tally as tally
