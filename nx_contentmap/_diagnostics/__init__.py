"""What is worked out about a partition: how good, how sure, why, and what changed."""
