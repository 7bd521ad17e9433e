"""What communities are called: the values that set them apart, ranked and worded."""
