"""Workers, and what is made of their replies."""
