"""How Python becomes machine code: the compiler, its cache, and sets of rows as wide integers."""
