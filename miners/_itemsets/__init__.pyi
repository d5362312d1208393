from .fimi import read_transactions as read_transactions
from .grgrowth import mine_generators as mine_generators
from .lcm import mine_closed as mine_closed
from .program import run_program as run_program
