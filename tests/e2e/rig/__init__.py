"""What the end-to-end tests stand on. Nothing here shares code with the gateway."""
