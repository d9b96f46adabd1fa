"""What a request and a reply hold, whatever the provider."""
