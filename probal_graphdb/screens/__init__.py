"""From measurements to responses: the design, normalising, the model, and the check."""
