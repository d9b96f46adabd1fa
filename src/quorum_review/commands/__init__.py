"""One module a command. Each has `run(args) -> int` and is imported only when it is asked for."""
