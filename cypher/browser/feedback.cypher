// Returns the self-loops and feedback edges of $network, which no plan takes into account.
MATCH (source:GrnGene {network: $network})-[edge:SET_ASIDE]->(target)
WHERE edge.reason IN ['feedback', 'self_loop']
RETURN source.name AS source, target.name AS target, edge.reason AS reason, edge.sign AS sign
ORDER BY reason, source, target
