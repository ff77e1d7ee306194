"""The Python package, which CMake puts on the path."""
