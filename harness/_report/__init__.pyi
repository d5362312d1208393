from .comparison import compare as compare
from .figures import all_figures as all_figures
from .files import write_report as write_report
from .findings import closing_words as closing_words
from .folder import check_folder as check_folder
from .terminal import print_grid as print_grid
