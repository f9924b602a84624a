// Returns the token of the last change to the network $name; no row if there is no such network.
// It first locks the store, and so waits for a change that is being committed.
MATCH (store:GrnStore {key: 'store'})
SET store.key = 'store'
WITH store
MATCH (network:GrnNetwork {name: $name})
RETURN coalesce(network.change, '') AS token
