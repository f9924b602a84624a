// Returns the edges of $network that recorded results oriented, and how each got its direction.
MATCH (source:GrnGene {network: $network})-[edge:REGULATES|REGULATES_INSIDE]->(target)
WHERE edge.round IS NOT NULL
RETURN edge.round AS round, edge.results AS results, source.name AS source,
       target.name AS target, edge.basis AS basis, edge.experiment AS experiment,
       round(edge.effect, 2) AS effect,
       CASE WHEN edge.p > 1e-300 THEN round(edge.p, 1 - toInteger(floor(log10(edge.p)))) ELSE edge.p END
         AS p
ORDER BY round, source, target
