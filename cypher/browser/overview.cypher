// Draws the three most useful chosen genes of $network, each with up to 5 of its edges that are
// undirected or in doubt. Before the first plan it draws the best-connected genes. The two most
// doubtful arrows come before further undirected edges, or those would crowd every arrow out.
MATCH (gene:GrnGene {network: $network})
WITH gene, COUNT { (gene)-[:UNDIRECTED]-() } AS degree
ORDER BY gene.rank, degree DESC, gene.name LIMIT 3
WITH gene, COLLECT {
  MATCH path = (gene)-[edge:REGULATES|REGULATES_INSIDE]-(other)
  WHERE edge.doubt IS NOT NULL AND edge.basis <> 'experiment'
  RETURN path ORDER BY edge.doubt DESC, other.name LIMIT 5
} AS arrows, COLLECT {
  MATCH path = (gene)-[:UNDIRECTED]-(other)
  RETURN path ORDER BY COUNT { (other)--() }, other.name LIMIT 5
} AS undirected
RETURN gene, (arrows[..2] + undirected + arrows[2..])[..5] AS edges
