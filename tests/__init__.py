"""A regular package, so that no installed module of the same name hides it."""
