// Returns the components of $network with the edges that the plan leaves undirected in each.
MATCH (component:GrnComponent {network: $network})
RETURN component.number AS component, component.size AS size, component.edges AS edges,
       round(component.loss, 2) AS loss, coalesce(component.genes, []) AS chosen
ORDER BY loss DESC, component
