"""Statistical models of one attribute's values in each module."""
