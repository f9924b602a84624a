// Draws the ten most useful chosen genes of $network, each with up to 12 of its undirected edges.
// Before the first plan it draws the best-connected genes.
MATCH (gene:GrnGene {network: $network})
WITH gene, COUNT { (gene)-[:UNDIRECTED]-() } AS degree
ORDER BY gene.rank, degree DESC, gene.name LIMIT 10
RETURN gene, COLLECT {
  MATCH path = (gene)-[edge:UNDIRECTED]-(other)
  RETURN path ORDER BY other.rank, edge.in_triangle, other.name LIMIT 12
} AS edges
