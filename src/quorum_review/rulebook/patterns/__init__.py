"""Rules that are checked with no model."""
