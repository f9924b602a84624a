// Returns the edges of a BioCypher graph of CollecTRI as source, target and sign. Takes nothing.
// BioCypher schemas differ by project: copy this, and change the labels to yours.
MATCH (regulator:TranscriptionFactor)-[edge:TranscriptionalRegulation]->(gene:Gene)
RETURN coalesce(regulator.name, split(regulator.id, ':')[-1]) AS source,
       coalesce(gene.name, split(gene.id, ':')[-1]) AS target,
       edge.activation_or_inhibition AS sign
