from .named import catalogue as catalogue
