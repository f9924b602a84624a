// Returns the gene-regulates-gene edges of Hetionet as source and target. Takes nothing.
MATCH (regulator:Gene)-[:REGULATES_GrG]->(gene:Gene)
RETURN regulator.name AS source, gene.name AS target
