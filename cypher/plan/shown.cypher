// Returns nothing. Notes that the network $name shows all of its newest plan.
MATCH (network:GrnNetwork {name: $name})
REMOVE network.unshown
