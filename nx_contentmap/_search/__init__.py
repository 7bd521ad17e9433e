"""The searches: a flow network in, a module for each node out."""
