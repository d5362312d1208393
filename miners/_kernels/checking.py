"""The checked mode, in which a kernel raises IndexError for any access outside an array. It is for the tests."""

import os

CHECKED_VARIABLE = "INTERVALBENCH_CHECKED"
CHECKED = bool(os.environ.get(CHECKED_VARIABLE))
