// Returns nothing. Adds a plan with $properties to the network $name, as the one that it shows.
MATCH (network:GrnNetwork {name: $name})
SET network.plan = COUNT { (network)-[:HAS_PLAN]->() } + 1
CREATE (network)-[:HAS_PLAN]->(plan:GrnPlan $properties)
SET plan.network = $name, plan.number = network.plan, plan.created = datetime()
