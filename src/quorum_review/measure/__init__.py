"""Scoring reviews against labels and against what people did with them."""
