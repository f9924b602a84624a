// Draws the component numbered $component in $network with each cyst as one node: a tree.
MATCH (component:GrnComponent {network: $network, number: $component})
MATCH (vertex:GrnGene|GrnCyst {component_key: component.key}) WHERE vertex.cyst_key IS NULL
OPTIONAL MATCH (vertex)-[edge:UNDIRECTED|CONTRACTED]->(other) WHERE other.cyst_key IS NULL
RETURN vertex, edge, other
