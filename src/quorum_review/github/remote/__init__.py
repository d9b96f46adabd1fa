"""Reading a pull request and its repository with no checkout."""
