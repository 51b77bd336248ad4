"""The architecture's promises: imports run one way, and layers keep out of each other's insides."""

import ast
from pathlib import Path

import fundsim as fs

PACKAGE = Path(fs.__file__).parent
LAYERS = [
    *(["_cli", "__main__"], ["__init__"], ["_report"], ["plots"], ["_files"], ["_analysis"]),
    *(["_engine.results"], ["_engine.running"], ["_engine.ledger"], ["_engine.members"]),
    *(["_engine"], ["_model"], ["mixed", "mortality"], ["_tables"], ["_base"], ["_kernels"]),
]
DEPTH = {name: level for level, names in enumerate(LAYERS) for name in names}
KINDS = {
    *("NormalHours", "ResampledHours", "ProjectedHours", "Lookback", "HourBank", "AnyOf"),
    *("Economy", "Stress", "Exact", "Surrogate", "Window", "Bank"),
}


def layer_of(parts):
    return name if (name := ".".join(parts[:2])) in DEPTH else parts[0]


def nodes():
    for file in PACKAGE.rglob("*.py"):
        layer = layer_of(file.relative_to(PACKAGE).with_suffix("").parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            yield layer, f"{file.name}:{getattr(node, 'lineno', 0)}", node


def test_imports_run_one_way():
    for own, place, node in nodes():
        if isinstance(node, ast.ImportFrom) and node.module.startswith("fundsim"):
            for each in node.names:
                other = layer_of([*node.module.split(".")[1:], each.name])
                assert other == own or DEPTH[other] > DEPTH[own] or own == "__main__", place


def test_no_layer_uses_anothers_underscore_names():
    """A class may of course use what it inherits."""
    defined, used = set(), []
    for layer, place, node in nodes():
        if isinstance(node, ast.FunctionDef):
            defined.add((layer, node.name))
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add((layer, node.id))
        elif isinstance(node, ast.Attribute) and node.attr[0] == "_" != node.attr[1:2]:
            inherited = ast.unparse(node.value) in ("self", "cls", "super()", "sys")
            used += [(layer, node.attr, place)] * (not inherited)
    of_named_tuples = ("_replace", "_make", "_asdict", "_fields")
    strays = [use for use in used if use[:2] not in defined and use[1] not in of_named_tuples]
    assert len(used) > 20
    assert strays == []


def test_nothing_asks_which_kind_of_model_or_engine_it_has():
    asked = [
        (place, {name.id for name in ast.walk(node.args[1]) if isinstance(name, ast.Name)})
        for _, place, node in nodes()
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance"
    ]
    assert len(asked) > 20
    assert [place for place, names in asked if names & KINDS] == []
