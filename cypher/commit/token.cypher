// Returns the token of the last change to the network $name; no row if there is no such network.
// It first waits for a change that is being committed, by a lock beside that of schema/lock.
MERGE (lock:GrnLock {name: [$name]})
DELETE lock
WITH count(*) AS locked
MATCH (network:GrnNetwork {name: $name})
RETURN coalesce(network.change, '') AS token
