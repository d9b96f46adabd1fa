"""Which models there are, and where each is served."""
