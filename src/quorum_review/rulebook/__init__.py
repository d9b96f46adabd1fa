"""The rules in force: where they come from and which of them need no model."""
