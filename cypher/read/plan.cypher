// Returns as JSON the plan that the network $name shows.
MATCH (network:GrnNetwork {name: $name})-[:HAS_PLAN]->(plan:GrnPlan)
WHERE plan.number = network.plan
RETURN plan.document AS document
