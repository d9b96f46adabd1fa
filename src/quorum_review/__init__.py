"""Pull request review by overlapping workers on mixed model families."""

from quorum_review import old_names

__version__ = "0.1.0"

old_names.install()
