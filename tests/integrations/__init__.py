"""The optional modules of the installed Python package, each with the real thing."""
