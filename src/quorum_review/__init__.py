"""Pull request review by several models, which reports each problem worth fixing once."""

from quorum_review import old_names

__version__ = "0.1.0"

old_names.install()
