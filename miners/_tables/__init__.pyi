from .arguments import as_frame as as_frame
from .files import STANDARD_INPUT as STANDARD_INPUT, raw_file as raw_file
from .formats.archives import unpacked as unpacked
from .formats.decoding import decode as decode
from .formats.parts import files_in as files_in
from .gaps import TableWithGaps as TableWithGaps, gaps_of as gaps_of
from .mixed import CYCLES as CYCLES, MixedTable as MixedTable, Variable as Variable
from .options import (
    KIND_OPTIONS as KIND_OPTIONS,
    READ_OPTIONS as READ_OPTIONS,
    Option as Option,
    ReadOptions as ReadOptions,
    check_size as check_size,
)
from .overview import ColumnLine as ColumnLine, column_lines as column_lines
from .raw import RawColumn as RawColumn, RawTable as RawTable
from .read_as import checked_kinds as checked_kinds
from .table import Batch as Batch, Table as Table
from .values.assembly import assemble as assemble
from .values.cycles import split_cycle as split_cycle
from .values.searchable import with_cycles as with_cycles
from .values.selection import name_columns as name_columns
from .values.words import text_of as text_of
