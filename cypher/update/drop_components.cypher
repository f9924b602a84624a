// Returns nothing. Takes the genes $keys out of their components and cysts, and deletes those.
UNWIND $keys AS key
MATCH (gene:GrnGene {key: key})
CALL (gene) {
  WITH gene WHERE gene:GrnInCyst
  MATCH (gene)-[edge:UNDIRECTED|REGULATES_INSIDE]->()
  REMOVE edge.in_triangle
}
CALL (gene) {
  WITH gene WHERE gene.cyst_key = gene.key
  MATCH (cyst:GrnCyst {key: gene.key})
  DETACH DELETE cyst
}
CALL (gene) {
  WITH gene WHERE gene.component_key = gene.key
  MATCH (component:GrnComponent {key: gene.key})
  DELETE component
}
REMOVE gene:GrnInCyst, gene.cyst_key, gene.component_key
