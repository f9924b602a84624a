// Returns the round of each edge that one of $rounds oriented by perturbing its target, among the
// genes with keys from $first to $end.
MATCH (target:GrnGene) USING INDEX target:GrnGene(key)
WHERE $first <= target.key < $end AND target.perturbed_in_round IS NOT NULL
MATCH (target)<-[edge:REGULATES|REGULATES_INSIDE]-()
WHERE edge.experiment = target.name AND edge.round IN $rounds
RETURN collect(edge.round) AS rounds
