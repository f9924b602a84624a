// Returns nothing. Marks the genes $keys as perturbed in $round.
UNWIND $keys AS key
MATCH (gene:GrnGene {key: key})
SET gene.perturbed_in_round = coalesce(gene.perturbed_in_round, $round)
