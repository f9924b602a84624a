// Returns every plan of the network $name, with all of its properties.
MATCH (:GrnNetwork {name: $name})-[:HAS_PLAN]->(plan:GrnPlan)
RETURN plan {.*, created: toString(plan.created)} AS plan
ORDER BY plan.number
