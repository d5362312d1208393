from .bundle import write_bundle as write_bundle
from .dry_run import plan_grid as plan_grid
from .experiment import run_plan as run_plan
