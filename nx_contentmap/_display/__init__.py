"""Results for people to look at: HTML summaries and plots."""
