// Returns the edges that leave the genes with keys from $first to $end, a row for each kind, with
// lists of their ends as keys less $base.
MATCH (tail:GrnGene) USING INDEX tail:GrnGene(key)
WHERE $first <= tail.key < $end
MATCH (tail)-[edge:REGULATES|UNDIRECTED|REGULATES_INSIDE|SET_ASIDE]->(head)
RETURN type(edge) AS type, edge.reason AS reason, edge.input AS input, edge.sign AS sign,
       edge.reversed AS reversed, edge.basis AS basis, edge.round AS round,
       edge.experiment AS experiment, edge.doubt AS doubt, edge.support AS support,
       CASE WHEN edge.outcome IS NOT NULL THEN
         edge {.outcome, .effect, .p, .tested_by, .tested_in_round, .other_tests}
       END AS evidence,
       collect(tail.key - $base) AS tails, collect(head.key - $base) AS heads
