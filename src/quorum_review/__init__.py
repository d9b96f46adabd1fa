"""Pull request review by overlapping workers on mixed model families."""

__version__ = "0.1.0"
