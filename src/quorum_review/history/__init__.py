"""What earlier reviews found, and what has become of it. Nothing here knows where that is stored."""
