"""Strategies on the engine: a flow network in, a module for each node out."""
