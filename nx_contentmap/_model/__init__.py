"""What a search minimises: flow, the network, and the objectives."""
