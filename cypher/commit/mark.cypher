// Returns a row if there is a network $name, and leaves $token on it as that of its last change.
MATCH (network:GrnNetwork {name: $name})
SET network.change = $token
RETURN true AS marked
