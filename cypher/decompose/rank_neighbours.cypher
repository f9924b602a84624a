// Returns nothing. Notes on each of the genes $keys its neighbours that rank higher by
// (degree, key). Even a hub has few of those.
UNWIND $keys AS key
MATCH (gene:GrnGene {key: key})
WITH gene, COUNT { (gene)-[:UNDIRECTED|REGULATES_INSIDE]-() } AS degree
SET gene.higher = COLLECT {
  MATCH (gene)-[:UNDIRECTED|REGULATES_INSIDE]-(other)
  WITH other, COUNT { (other)-[:UNDIRECTED|REGULATES_INSIDE]-() } AS other_degree
  WHERE other_degree > degree OR (other_degree = degree AND other.key > gene.key)
  RETURN other.key
}
