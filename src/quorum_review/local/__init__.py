"""Reviews in a terminal that remember earlier runs, by models or by the calling coding agent."""
