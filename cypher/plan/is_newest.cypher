// Returns a row if the network $name is still at $version, and its newest plan is number $plan.
MATCH (network:GrnNetwork {name: $name, version: $version, plan: $plan})
RETURN true AS is_newest
