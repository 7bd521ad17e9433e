"""Node attributes: raw values in, sparse matrices out."""
