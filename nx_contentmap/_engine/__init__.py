"""Pricing moves and making them. Every search is built on this."""
