"""The forms in which results are saved."""
