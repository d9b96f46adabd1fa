"""Rules from the files that a team wrote for other tools."""
