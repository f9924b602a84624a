// Returns how many nodes it deleted, at most $limit, of those with keys from $first to $end.
CALL () {
  MATCH (node:GrnGene) USING INDEX node:GrnGene(key)
  WHERE $first <= node.key < $end RETURN node
  UNION ALL
  MATCH (node:GrnComponent) USING INDEX node:GrnComponent(key)
  WHERE $first <= node.key < $end RETURN node
  UNION ALL
  MATCH (node:GrnCyst) USING INDEX node:GrnCyst(key)
  WHERE $first <= node.key < $end RETURN node
}
WITH node LIMIT $limit
DETACH DELETE node
RETURN count(*) AS deleted
