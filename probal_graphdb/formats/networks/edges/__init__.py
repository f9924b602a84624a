"""What the formats share: rows of edges, the roles of their columns, and their attributes."""
