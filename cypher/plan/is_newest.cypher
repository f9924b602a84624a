// Returns a row if the last change to the network $name is still that of $token.
MATCH (network:GrnNetwork {name: $name}) WHERE coalesce(network.change, '') = $token
RETURN true AS is_newest
