"""Prints IfcOpenShell's verdict on two WHERE rules, a line for each failure:
the file's name, our rule and the GlobalId, parted by spaces."""

import ast
import functools
import os
import sys
import types

import ifcopenshell
import ifcopenshell.validate
from _pytest.assertion import rewrite
from ifcopenshell.express import rule_executor

# The executor compiles a schema's rules anew for each file, which takes seconds.
vars(rule_executor).update(
    ast=types.SimpleNamespace(parse=functools.cache(ast.parse)),
    compile=functools.cache(compile),
)
vars(rewrite).update(rewrite_asserts=functools.cache(rewrite.rewrite_asserts))


def failures(path: str) -> set[tuple[str, str]]:
    model = ifcopenshell.open(path)
    log = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(model, log, express_rules=True)
    found = set()
    for statement in log.statements:
        if statement.get("type") != "entity_rule":
            continue
        # IFC2X3 numbers its rules, so that one is known by its text.
        text = str(statement["message"]).split("Violated by")[0]
        if str(statement["attribute"]).endswith(".CorrectTypeAssigned"):
            found.add(("correct-type-assigned", statement["instance"].GlobalId))
        elif "predefinedtype" in text and "USERDEFINED" in text:
            found.add(("correct-predefined-type", statement["instance"].GlobalId))
    return found


if __name__ == "__main__":
    for path in sys.argv[1:]:
        for rule, global_id in failures(path):
            print(os.path.basename(path), rule, global_id)
