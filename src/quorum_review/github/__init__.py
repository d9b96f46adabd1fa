"""Events, reading a pull request, state and publishing."""
