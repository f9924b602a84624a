// Returns nothing. Sets `network` to $network, which may be null, on the keys $first to $end.
CALL () {
  MATCH (node:GrnGene) WHERE $first <= node.key < $end RETURN node
  UNION ALL
  MATCH (node:GrnComponent) WHERE $first <= node.key < $end RETURN node
  UNION ALL
  MATCH (node:GrnCyst) WHERE $first <= node.key < $end RETURN node
}
SET node.network = $network
