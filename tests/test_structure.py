"""Imports run one way, in the order of the table in docs/development.md."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_each_part_imports_only_what_is_listed_below_it():
    layout = (
        (ROOT / "docs" / "development.md").read_text(encoding="utf-8").partition("## Layout")[2]
    )
    cells = re.findall(r"^\| (`.*?) \|", layout.partition("\n## ")[0], re.MULTILINE)
    parts = [name for cell in cells for name in re.findall(r"`(\w+)(?:/|\.py)`", cell)]
    upward = []
    for path in (ROOT / "geocarp").rglob("*.py"):
        own = path.relative_to(ROOT / "geocarp").with_suffix("").parts[0]
        for node in () if own.startswith("__") else ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "geocarp":
                other = [*node.module.split("."), node.names[0].name][1]
                upward += [(path.name, other)] * (parts.index(other) < parts.index(own))
    assert upward == []
