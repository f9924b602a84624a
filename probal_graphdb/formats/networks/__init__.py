"""From cells or text to a network, and back. Each format has a file."""
