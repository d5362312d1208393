from .names import NATIVE_MINERS as NATIVE_MINERS, STORELESS_MINERS as STORELESS_MINERS
from .native import prepare as prepare, tally as tally
