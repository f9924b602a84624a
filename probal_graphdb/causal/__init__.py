"""What observation shows of a network: its essential graph, components and cysts."""
