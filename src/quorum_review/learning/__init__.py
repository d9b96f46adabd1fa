"""`learn`: from what a team did in past reviews to proposed notes and rules."""
