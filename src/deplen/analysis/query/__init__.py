"""Selecting, grouping and adding up the rows of a result."""
