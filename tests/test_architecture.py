import ast
import re

import pytest

SHARED_KERNELS = r"(cache|constants|decorator|numerics|properties|search|[A-Z]\w+|kernel)\b"
ALLOWED = {
    "kernels": r"moodesign\.kernels\b",
    "problems": r"moodesign\.(kernels|problems|authoring|[A-Za-z]\w*$)",
    "moodesign": rf"moodesign\.(_|kernels\.{SHARED_KERNELS}|problems$)",
    "runs": r"moodesign\.(authoring|problems|[A-Za-z]\w*$)",
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


@pytest.mark.parametrize("folder", ALLOWED)
def test_imports_point_one_way(root, folder):
    files = [path for path in (root / folder).rglob("*.py") if path.resolve().is_relative_to(root / folder)]
    ours = [(path.name, name) for path in files for name in imports(path) if name.startswith("moodesign.")]
    assert ours and [(file, name) for file, name in ours if not re.match(ALLOWED[folder], name)] == []


def test_kernels_import_no_tables_or_plots(root):
    used = {name.partition(".")[0] for path in (root / "kernels").rglob("*.py") for name in imports(path)}
    assert not used & {"pandas", "matplotlib", "pydantic", "pymoo"}
