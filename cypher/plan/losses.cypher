// Returns nothing. Writes on the components with keys from $first to $end their $losses, their
// chosen $component_genes and their $cyst_sizes: lists for the numbers that follow on $skip.
MATCH (component:GrnComponent) USING INDEX component:GrnComponent(key)
WHERE $first <= component.key < $end
WITH component, component.number - $skip - 1 AS i WHERE 0 <= i < size($losses)
SET component.loss = $losses[i], component.genes = $component_genes[i],
    component.cyst_sizes = $cyst_sizes[i]
