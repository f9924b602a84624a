// Draws the component numbered $component in $network. Number 1 is the largest.
MATCH (component:GrnComponent {network: $network, number: $component})
MATCH (gene:GrnGene {component_key: component.key})-[edge:UNDIRECTED|REGULATES_INSIDE]->(other)
RETURN gene, edge, other
ORDER BY gene.rank, other.rank
