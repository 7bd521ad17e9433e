"""A user's graph and attributes, as the arrays and models that a search takes."""
