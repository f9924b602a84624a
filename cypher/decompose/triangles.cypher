// Returns nothing. Flags the edges in a triangle whose lower-ranked end is one of $keys.
// Working from that end keeps this linear where two hubs share their targets.
//
// The edges are collected first because the planner, until a new index has statistics, would
// otherwise seek a third gene for all of a hub's edges, and only then keep the few that go up.
UNWIND $keys AS own
MATCH (low:GrnGene {key: own})
UNWIND COLLECT {
  MATCH (low)-[edge:UNDIRECTED|REGULATES_INSIDE]-(high) WHERE high.key IN low.higher
  RETURN {edge: edge, key: high.key, higher: high.higher}
} AS up
WITH low, up.edge AS edge, up.key AS key, up.higher AS higher
WHERE EXISTS {
  MATCH (low)-[:UNDIRECTED|REGULATES_INSIDE]-(third)
  WHERE third.key IN higher OR key IN third.higher
}
SET edge.in_triangle = true
