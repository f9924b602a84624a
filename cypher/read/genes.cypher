// Returns the names of the genes with keys from $first to $end, in that order.
MATCH (gene:GrnGene) USING INDEX gene:GrnGene(key)
WHERE $first <= gene.key < $end
WITH gene ORDER BY gene.key
RETURN collect(gene.name) AS names
