from .arrow import read_feather as read_feather, read_parquet as read_parquet
from .bulk import read_in_bulk as read_in_bulk
from .workbook import read_workbook as read_workbook
