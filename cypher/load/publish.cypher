// Returns when it was stored. Makes the draft $version the network $name, with its $facts.
// It shows the plan numbered $plan, which may be null.
MATCH (draft:GrnDraft {version: $version})
DELETE draft
MERGE (network:GrnNetwork {name: $name})
SET network += $facts, network.version = $version, network.plan = $plan,
    network.unshown = null, network.stored_at = datetime()
RETURN toString(network.stored_at) AS stored_at
