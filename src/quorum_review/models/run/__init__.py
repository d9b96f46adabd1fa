"""What one run keeps track of: money, time and replies."""
