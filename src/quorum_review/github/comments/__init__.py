"""Reading and writing a pull request's comments and its commit status."""
