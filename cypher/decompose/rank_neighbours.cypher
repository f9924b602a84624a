// Returns nothing. Notes on each gene with a key from $first to $end, in one of $components, its
// neighbours that rank higher by (degree, key). Even a hub has few of those.
MATCH (gene:GrnGene) USING INDEX gene:GrnGene(key)
WHERE $first <= gene.key < $end AND gene.component_key IN $components
WITH gene, COUNT { (gene)-[:UNDIRECTED|REGULATES_INSIDE]-() } AS degree
SET gene.higher = COLLECT {
  MATCH (gene)-[:UNDIRECTED|REGULATES_INSIDE]-(other)
  WITH other, COUNT { (other)-[:UNDIRECTED|REGULATES_INSIDE]-() } AS other_degree
  WHERE other_degree > degree OR (other_degree = degree AND other.key > gene.key)
  RETURN other.key
}
