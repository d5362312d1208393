"""What decides how kernels are compiled: the processor, and two variables for the tests. See docs/architecture.md."""

import os

from numba import config
from numba.core.codegen import get_host_cpu_features

# In the checked mode, a kernel raises IndexError for any access outside an array.
CHECKED = bool(os.environ.get("INTERVALBENCH_CHECKED"))
_NEEDED = {"+avx512f", "+avx512bw", "+avx512vpopcntdq"}
# Turning one of these off turns AVX-512 off with it.
_IMPLIED = ("sse", "sse2", "sse3", "ssse3", "sse4.1", "sse4.2", "avx", "avx2", "fma", "f16c", "evex512")


def has_avx512(features: str) -> bool:
    """Tell whether code that is compiled with LLVM's list of features may use AVX-512.

    >>> has_avx512("+avx512f,+avx512bw,+avx512vpopcntdq"), has_avx512("+avx512f,+avx512bw,+avx512vpopcntdq,-avx2")
    (True, False)
    """
    listed = set(features.replace(" ", "").split(","))
    return listed >= _NEEDED and not any(f"-{name.lstrip('+')}" in listed for name in (*_NEEDED, *_IMPLIED))


# Numba compiles for the features that the user names, and only otherwise for those of this processor.
HAS_AVX512 = has_avx512(get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES)
# Code on lanes is right on any processor, but without those instructions it takes twice as long as plain loops.
USE_LANES = {"lanes": True, "plain": False}.get(os.environ.get("INTERVALBENCH_LOOPS", ""), HAS_AVX512)
