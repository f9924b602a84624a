// Returns nothing. Notes the $marks that the network $name has still to show, or null for none.
MATCH (network:GrnNetwork {name: $name})
SET network.unshown = $marks
