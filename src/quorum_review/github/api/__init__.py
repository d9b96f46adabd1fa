"""Requests to GitHub."""
