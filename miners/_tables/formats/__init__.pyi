from .frames import read_parquet as read_parquet
from .workbook import read_workbook as read_workbook
