"""What the calls return, how it explains itself, and how it is stored."""
