// Returns each edge of $network that a round tested, with its most telling test, strongest first.
MATCH (source:GrnGene {network: $network})-[edge:REGULATES|REGULATES_INSIDE|UNDIRECTED|SET_ASIDE]->(target)
WHERE edge.outcome IS NOT NULL
RETURN source.name + CASE
         WHEN edge.basis = 'mutual' THEN ' <-> '
         WHEN edge.basis IS NULL THEN ' - '
         ELSE ' -> '
       END + target.name AS edge,
       edge.tested_by AS experiment, edge.tested_in_round AS round, edge.outcome AS outcome,
       round(edge.effect, 2) AS effect,
       CASE WHEN edge.p > 1e-300 THEN round(edge.p, 1 - toInteger(floor(log10(edge.p)))) ELSE edge.p END
         AS p, edge.other_tests AS other_tests
ORDER BY p, edge
