from .arrays import Array as Array
from .atomic import atomic_path as atomic_path, write_text as write_text
from .errors import MinerError as MinerError, VariableError as VariableError, some as some, suggest as suggest
from .notices import (
    held_notices as held_notices,
    notice as notice,
    one_line as one_line,
    printable as printable,
    recorded_notices as recorded_notices,
)
from .ownership import OwnFiles as OwnFiles, check_outputs as check_outputs
from .paths import user_path as user_path
from .resources import MOST_THREADS as MOST_THREADS, all_cores as all_cores, available_bytes as available_bytes
from .stopwatch import (
    COMPILE_VARIABLE as COMPILE_VARIABLE,
    LOOP_VARIABLE as LOOP_VARIABLE,
    NOT_COMPILED as NOT_COMPILED,
    REPORT_PREFIX as REPORT_PREFIX,
    start_up as start_up,
    timed as timed,
    without_scipy as without_scipy,
)
from .text import csv_cell as csv_cell, number_text as number_text, plural as plural
from .turns import GO_PIPE as GO_PIPE, READY_PIPE as READY_PIPE
from .units import seconds as seconds, size as size
