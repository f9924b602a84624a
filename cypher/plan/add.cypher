// Returns a row if the network $name is still at $version. Adds a plan with $properties to it,
// as the one that it shows. $marks are those still to be written, or null.
MATCH (network:GrnNetwork {name: $name})
SET network.plan = COUNT { (network)-[:HAS_PLAN]->() } + 1
WITH network WHERE network.version = $version
CREATE (network)-[:HAS_PLAN]->(plan:GrnPlan $properties)
SET plan.network = $name, plan.number = network.plan, plan.created = datetime(),
    network.unshown = $marks
RETURN plan.number AS number
