// Returns how many relationships it deleted, at most $limit, from the first $genes genes with
// keys from $first to $end; and the last key of those genes, or null if there are none.
MATCH (gene:GrnGene) USING INDEX gene:GrnGene(key)
WHERE $first <= gene.key < $end
WITH gene ORDER BY gene.key LIMIT $genes
WITH collect(gene) AS genes
CALL (genes) {
  UNWIND genes AS gene
  MATCH (gene)-[edge]-()
  WITH DISTINCT edge LIMIT $limit
  DELETE edge
  RETURN count(*) AS deleted
}
RETURN deleted, genes[-1].key AS last
