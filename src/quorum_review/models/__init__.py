"""Calling models: one adapter a provider, with retries, budget and stored replies written once."""
