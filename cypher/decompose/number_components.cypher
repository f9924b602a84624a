// Returns the keys of the components that have cysts. Numbers the components with keys from $first
// to $end: the largest first, then by their lowest gene. Those in $whole are not to be contracted.
MATCH (component:GrnComponent) USING INDEX component:GrnComponent(key)
WHERE $first <= component.key < $end
WITH component ORDER BY component.size DESC, component.key
WITH collect(component) AS components
UNWIND range(1, size(components)) AS number
WITH number, components[number - 1] AS component
FOREACH (_ IN CASE WHEN coalesce(component.number, 0) <> number THEN [1] END |
  SET component.number = number,
      component.contracted = CASE WHEN component.key IN $whole THEN false END)
WITH component WHERE NOT component.is_tree AND component.contracted IS NULL
RETURN component.key AS key
