// Returns nothing. Sets what is kept of where the network $name came from, as the JSON $origin.
MATCH (network:GrnNetwork {name: $name})
SET network.origin = $origin
