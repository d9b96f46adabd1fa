"""Handling one event of a workflow."""
