"""Expression data: learning a network from it, and testing it for responses to perturbations."""
