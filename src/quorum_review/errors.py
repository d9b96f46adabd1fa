"""The errors that a user is meant to read. `cli.main` turns each into a message and an exit code."""


class QuorumError(Exception):
    exit_code = 3


class UsageError(QuorumError):
    """Bad usage, config, rules or input."""

    exit_code = 2


class ServiceError(QuorumError):
    """GitHub could not be read or written."""
