// Draws the three most useful chosen genes of $network, each with up to 5 of its edges that are
// undirected or in doubt. Before the first plan it draws the best-connected genes.
MATCH (gene:GrnGene {network: $network})
WITH gene, COUNT { (gene)-[:UNDIRECTED]-() } AS degree
ORDER BY gene.rank, degree DESC, gene.name LIMIT 3
RETURN gene, COLLECT {
  MATCH path = (gene)-[edge:UNDIRECTED|REGULATES|REGULATES_INSIDE]-(other)
  WHERE edge:UNDIRECTED OR edge.doubt IS NOT NULL
  RETURN path ORDER BY edge.doubt DESC, COUNT { (other)--() }, other.name LIMIT 5
} AS edges
