// Returns nothing. Sets `network` to $network, which may be null, on the keys $first to $end.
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
SET node.network = $network
