// Draws the three most useful chosen genes of $network, each with up to 7 of its edges that are
// undirected or in doubt. Before the first plan it draws the best-connected genes.
MATCH (gene:GrnGene {network: $network})
WITH gene, COUNT { (gene)-[:UNDIRECTED]-() } AS degree
ORDER BY gene.rank, degree DESC, gene.name LIMIT 3
RETURN gene, COLLECT {
  MATCH path = (gene)-[edge:UNDIRECTED|REGULATES|REGULATES_INSIDE]-(other)
  WHERE edge:UNDIRECTED OR edge.doubt IS NOT NULL
  RETURN path ORDER BY other.rank, edge.doubt DESC, edge.in_triangle, other.name LIMIT 7
} AS edges
