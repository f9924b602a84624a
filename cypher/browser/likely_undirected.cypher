// Returns the edges of $network that the plan orients with a chance under a half, lowest first.
MATCH (gene:GrnGene {network: $network})-[edge:UNDIRECTED]->(other)
WHERE edge.p_oriented < 0.5
RETURN gene.name AS gene, other.name AS other, round(edge.p_oriented, 2) AS p_oriented
ORDER BY p_oriented, gene, other
