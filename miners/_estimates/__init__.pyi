from .estimate import (
    ESTIMATORS as ESTIMATORS,
    Estimate as Estimate,
    UntrustedError as UntrustedError,
    precision_of as precision_of,
    rough_count as rough_count,
)
from .estimating import estimate_frequent as estimate_frequent, load_kernels as load_kernels
