"""What happens when a request fails or a reply is unsound."""
