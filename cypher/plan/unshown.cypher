// Returns the marks that the network $name has still to show, if any, and where.
MATCH (network:GrnNetwork {name: $name}) WHERE network.unshown IS NOT NULL
RETURN network.unshown AS marks, coalesce(network.change, '') AS token,
       network.version AS version, network.genes AS genes
