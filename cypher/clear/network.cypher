// Returns nothing. Deletes the node of the network $name.
MATCH (network:GrnNetwork {name: $name})
DETACH DELETE network
