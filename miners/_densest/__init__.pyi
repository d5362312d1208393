from .covering import find_densest as find_densest
