"""How plugins are declared, found, named in a SPEC and built."""
