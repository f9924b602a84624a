// Returns nothing. Takes the last plan off the edges and components of the keys $first to $end.
CALL () {
  MATCH (component:GrnComponent) USING INDEX component:GrnComponent(key)
  WHERE $first <= component.key < $end AND component.genes IS NOT NULL
  SET component.loss = component.edges
  REMOVE component.genes, component.cyst_sizes
}
MATCH (tail:GrnGene) USING INDEX tail:GrnGene(key)
WHERE $first <= tail.key < $end AND tail.component_key IS NOT NULL
MATCH (tail)-[edge:UNDIRECTED]->()
REMOVE edge.p_oriented
