from .comparison import compare as compare
from .drawing import figures as figures
from .files import write_report as write_report
from .findings import closing_words as closing_words
from .terminal import print_grid as print_grid
