"""Holds IFC files against IfcOpenShell: the schema, its rules and the geometry."""

import sys
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.validate


def faults(path: str) -> list[str]:
    model: Any = ifcopenshell.open(path)
    log = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(model, log, express_rules=True)
    found = [str(statement) for statement in log.statements]
    settings = ifcopenshell.geom.settings()
    for product in model.by_type("IfcProduct"):
        if product.Representation:
            shape: Any = ifcopenshell.geom.create_shape(settings, product)
            if not shape.geometry.faces:
                found.append(f"{product.Name} has an empty shape")
        elif product.is_a("IfcElement") and not product.IsDecomposedBy:
            found.append(f"{product.Name} has no shape")
    return found


if __name__ == "__main__":
    problems = [f"{path}: {fault}" for path in sys.argv[1:] for fault in faults(path)]
    sys.exit("\n".join(problems) or None)
