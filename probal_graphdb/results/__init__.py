"""What the commands answer, as dataclasses whose fields are the keys of their JSON."""

# A plan or a curve that was pickled names its classes by this path.
from probal_graphdb.results.plans import (
    Choice,
    ComponentPlan,
    Curve,
    CurvePoint,
    EdgeChances,
    Plan,
    ProbalResult,
)

__all__ = ["Choice", "ComponentPlan", "Curve", "CurvePoint", "EdgeChances", "Plan", "ProbalResult"]
