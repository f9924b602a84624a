// Returns the edges of a BioCypher graph of CollecTRI as source, target and sign. Takes nothing.
// The ends have no label here, as a regulator that is also a target is stored only as a Gene.
// BioCypher schemas differ by project: copy this, and change the type to yours.
MATCH (regulator)-[edge:TranscriptionalRegulation]->(gene)
RETURN coalesce(regulator.name, split(regulator.id, ':')[-1]) AS source,
       coalesce(gene.name, split(gene.id, ':')[-1]) AS target,
       edge.activation_or_inhibition AS sign
