// Returns nothing. Deletes the plans of the network $name.
MATCH (:GrnNetwork {name: $name})-[:HAS_PLAN]->(plan:GrnPlan)
DETACH DELETE plan
