// Returns nothing. Takes $base, the key of gene 0, and $runs: each has a type, properties, and
// rows [tail, heads] of gene numbers. A type cannot be a parameter, hence the four branches.
UNWIND $runs AS run
UNWIND run.rows AS row
MATCH (tail:GrnGene {key: $base + row[0]})
UNWIND row[1] AS number
MATCH (head:GrnGene {key: $base + number})
FOREACH (_ IN CASE run.type WHEN 'REGULATES' THEN [1] END |
  CREATE (tail)-[edge:REGULATES]->(head) SET edge = run.properties)
FOREACH (_ IN CASE run.type WHEN 'UNDIRECTED' THEN [1] END |
  CREATE (tail)-[edge:UNDIRECTED]->(head) SET edge = run.properties)
FOREACH (_ IN CASE run.type WHEN 'REGULATES_INSIDE' THEN [1] END |
  CREATE (tail)-[edge:REGULATES_INSIDE]->(head) SET edge = run.properties)
FOREACH (_ IN CASE run.type WHEN 'SET_ASIDE' THEN [1] END |
  CREATE (tail)-[edge:SET_ASIDE]->(head) SET edge = run.properties)
