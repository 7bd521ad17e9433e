"""Nodes as points: the patterns on which linked nodes agree."""
