"""From expression data to a network."""
