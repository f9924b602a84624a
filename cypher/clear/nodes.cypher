// Returns how many nodes it deleted, at most $limit, of those with keys from $first to $end.
CALL () {
  MATCH (node:GrnGene) WHERE $first <= node.key < $end RETURN node
  UNION ALL
  MATCH (node:GrnComponent) WHERE $first <= node.key < $end RETURN node
  UNION ALL
  MATCH (node:GrnCyst) WHERE $first <= node.key < $end RETURN node
}
WITH node LIMIT $limit
DETACH DELETE node
RETURN count(*) AS deleted
