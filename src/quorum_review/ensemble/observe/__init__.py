"""From what a model or a pattern reports to an observation at a checked place."""
