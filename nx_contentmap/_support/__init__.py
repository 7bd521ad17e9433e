"""What knows nothing of communities: array kernels, executors, errors."""
