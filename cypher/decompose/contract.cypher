// Returns nothing. Draws the edges of the contracted trees that touch a cyst, from the genes
// $keys. Its other edges are the UNDIRECTED ones between genes in no cyst.
UNWIND $keys AS key
MATCH (gene:GrnGene {key: key}) WHERE gene.higher IS NOT NULL
REMOVE gene.higher
WITH gene
MATCH (gene)-[edge:UNDIRECTED]->(other)
WHERE edge.in_triangle IS NULL AND coalesce(gene.cyst_key, other.cyst_key) IS NOT NULL
OPTIONAL MATCH (cyst:GrnCyst {key: gene.cyst_key})
OPTIONAL MATCH (other_cyst:GrnCyst {key: other.cyst_key})
WITH coalesce(cyst, gene) AS one, coalesce(other_cyst, other) AS two
CREATE (one)-[:CONTRACTED]->(two)
