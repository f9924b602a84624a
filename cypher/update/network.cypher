// Returns nothing. Sets $properties on the network $name, where a null removes one.
MATCH (network:GrnNetwork {name: $name})
SET network += $properties, network.stored_at = datetime()
