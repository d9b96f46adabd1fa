"""Answering a model's requests for more of the repository."""
