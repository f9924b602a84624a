// Returns nothing. Gives the network $name the $plans, as read/plans.cypher returns them.
MATCH (network:GrnNetwork {name: $name})
UNWIND $plans AS properties
CREATE (network)-[:HAS_PLAN]->(plan:GrnPlan)
SET plan = properties, plan.network = $name, plan.created = datetime(properties.created)
