"""The two panels that run only on request."""
