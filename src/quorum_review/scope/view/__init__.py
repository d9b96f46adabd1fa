"""A changed file as models see it."""
