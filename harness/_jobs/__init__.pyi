from .program_query import as_program as as_program
