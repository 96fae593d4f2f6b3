"""Run one peer on a model, and print a count that shows it did the work.

Usage: drive.py PEER MODEL IDS
"""

import sys
from importlib import import_module


def ifcfast(model: str, ids: str) -> int:
    """Count the elements that fail the IDS."""
    return len(import_module("ifcfast").validate_ids(ids, model).failures)


def ifctester(model: str, ids: str) -> int:
    """Count the elements that fail the IDS."""
    requirements = import_module("ifctester.ids").open(ids)
    requirements.validate(import_module("ifcopenshell").open(model))
    return sum(len(spec.failed_entities) for spec in requirements.specifications)


def ifcopenshell(model: str, _ids: str) -> int:
    """Open the model, and count its cooled beam types."""
    return len(import_module("ifcopenshell").open(model).by_type("IfcCooledBeamType"))


if __name__ == "__main__":
    peers = {peer.__name__: peer for peer in (ifcfast, ifctester, ifcopenshell)}
    print(peers[sys.argv[1]](sys.argv[2], sys.argv[3]))
