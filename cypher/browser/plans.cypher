// Returns every plan of $network. The one that is shown is flagged on the genes and edges.
MATCH (network:GrnNetwork {name: $network})-[:HAS_PLAN]->(plan:GrnPlan)
RETURN plan.number AS plan, coalesce(plan.number = network.plan, false) AS shown,
       plan.method AS method, plan.objective AS objective, plan.budget AS budget,
       round(plan.loss, 2) AS loss, plan.exact AS exact, plan.proven_optimal AS proven_optimal,
       plan.genes AS genes
ORDER BY plan
