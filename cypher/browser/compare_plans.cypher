// Returns what the plans numbered $first and $second of $network share, and where they differ.
MATCH (network:GrnNetwork {name: $network})-[:HAS_PLAN]->(first:GrnPlan {number: $first})
MATCH (network)-[:HAS_PLAN]->(second:GrnPlan {number: $second})
RETURN [gene IN first.genes WHERE gene IN second.genes] AS in_both,
       [gene IN first.genes WHERE NOT gene IN second.genes] AS only_in_first,
       [gene IN second.genes WHERE NOT gene IN first.genes] AS only_in_second,
       round(first.loss, 2) AS first_loss, round(second.loss, 2) AS second_loss
