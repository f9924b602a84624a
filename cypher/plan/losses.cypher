// Returns nothing. Writes on the components with keys from $first to $end their $losses, their
// chosen $genes and their $cyst_sizes: lists in the order of the components' numbers.
MATCH (component:GrnComponent) USING INDEX component:GrnComponent(key)
WHERE $first <= component.key < $end
SET component.loss = $losses[component.number - 1],
    component.genes = $genes[component.number - 1],
    component.cyst_sizes = $cyst_sizes[component.number - 1]
