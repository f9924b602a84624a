// Returns nothing. Makes the draft $version the network $name, with $properties.
MATCH (draft:GrnDraft {version: $version})
DELETE draft
MERGE (network:GrnNetwork {name: $name})
SET network += $properties, network.version = $version, network.plan = null,
    network.stored_at = datetime()
