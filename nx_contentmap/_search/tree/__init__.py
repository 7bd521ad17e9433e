"""Modules inside modules: by the flow on the links, or by the joint likelihood."""
