import ast
from collections import Counter
from pathlib import Path

import freightsweep
from freightsweep.store.variables import COORDINATES, HISTORY, PATHS, VARIABLES
from freightsweep.vocabulary import MONEY_NAMES, RESERVED_NAMES


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for path in Path(freightsweep.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_reserved_names_are_those_of_the_store():
    names = {name for entry in (*VARIABLES, *HISTORY, *PATHS) for name in (entry.name, *entry.dims)}
    names |= {name for entry in COORDINATES for name in (entry.name, entry.dim)}
    assert names | {"_freightsweep"} == RESERVED_NAMES | MONEY_NAMES
    assert {variable.name for variable in VARIABLES if variable.needs} == MONEY_NAMES
