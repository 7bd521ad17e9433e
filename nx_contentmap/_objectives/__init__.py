"""What the searches minimise: the map equation, and the block model's likelihood."""
