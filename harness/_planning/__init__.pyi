from .available import inventory as inventory
from .loading import Config as Config, find_config as find_config, paper_config as paper_config
from .plan import make_plan as make_plan
