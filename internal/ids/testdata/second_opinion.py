"""Print, as JSON, the elements that ifctester fails: second_opinion.py FILE.ids FILE.ifc..."""

import json
import sys

import ifcopenshell
import ifctester.ids


def failures(ids_path: str, ifc_path: str) -> list[str]:
    """Return "name GlobalId" once for each requirement that an element fails."""
    requirements = ifctester.ids.open(ids_path, validate=True)
    model = ifcopenshell.open(ifc_path)
    requirements.validate(model)
    return sorted(
        f"{spec.name} {failure['element'].GlobalId}"
        for spec in requirements.specifications
        for facet in spec.requirements
        for failure in facet.failures
    )


if __name__ == "__main__":
    json.dump({path: failures(sys.argv[1], path) for path in sys.argv[2:]}, sys.stdout)
