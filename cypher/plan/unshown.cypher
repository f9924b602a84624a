// Returns the marks that the network $name has still to show, if any, and where.
MATCH (network:GrnNetwork {name: $name}) WHERE network.unshown IS NOT NULL
RETURN network.unshown AS marks, network.plan AS plan,
       network.version AS version, network.genes AS genes
