from .arrow import (
    read_feather as read_feather,
    read_parquet as read_parquet,
    read_parquet_folder as read_parquet_folder,
)
from .middle import Middle as Middle
from .series import columns_of as columns_of
from .statistical import read_sas as read_sas, read_spss as read_spss, read_stata as read_stata
from .workbook import read_workbook as read_workbook
