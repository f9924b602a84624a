// Returns nothing. Deletes the $edges, each [tail, head, reversed] with its ends as keys less $base.
UNWIND $edges AS row
MATCH (tail:GrnGene {key: $base + row[0]})
MATCH (head:GrnGene {key: $base + row[1]})
WITH tail, head, row[2] AS reversed
MATCH (tail)-[edge:REGULATES|UNDIRECTED|REGULATES_INSIDE|SET_ASIDE]->(head)
WHERE coalesce(edge.reversed, false) = reversed
DELETE edge
