"""Choosing the files and the edits that are reviewed."""
