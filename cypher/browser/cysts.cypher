// Returns the cysts of $network, the largest first, with their genes and those that are chosen.
MATCH (gene:GrnInCyst {network: $network})
WITH gene ORDER BY gene.name
WITH gene.cyst_key AS key, collect(gene) AS genes
MATCH (component:GrnComponent {key: genes[0].component_key})
RETURN component.number AS component, size(genes) AS size,
       [gene IN genes WHERE gene.intervene | gene.name] AS chosen,
       [gene IN genes | gene.name] AS genes
ORDER BY size DESC, component, genes
