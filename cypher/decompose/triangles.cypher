// Returns nothing. Flags the edges in a triangle whose lower-ranked end has a key from $first to
// $end. Working from that end keeps this linear where two hubs share their targets.
MATCH (low:GrnGene) USING INDEX low:GrnGene(key)
WHERE $first <= low.key < $end AND low.higher IS NOT NULL
MATCH (low)-[edge:UNDIRECTED|REGULATES_INSIDE]-(high)
WHERE high.key IN low.higher AND EXISTS {
  MATCH (low)-[:UNDIRECTED|REGULATES_INSIDE]-(third)
  WHERE third.key IN high.higher OR high.key IN third.higher
}
SET edge.in_triangle = true
