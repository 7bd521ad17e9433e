"""Overlapping communities: CESNA, of Yang, McAuley and Leskovec."""
