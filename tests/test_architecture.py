import ast
import subprocess
import sys

import fepost
from tests.support.places import ROOT

LAYERS = [
    *("version", "arrays", "errors", "notices", "files", "execution", "jit"),
    *(
        "tensors",
        "mesh",
        "material",
        "readers",
        "averaging",
        "welds",
        "loading",
        "spectral",
        "planes",
        "plasticity",
        "criteria",
    ),
    *("rules", "solvers"),
    *(
        "job",
        "diagnostics",
        "analysis",
        "output",
        "validation",
        "diagram",
        "view",
        "report",
        "assessment",
        "batch",
        "growth",
        "cli",
        "__main__",
        "__init__",
    ),
]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: the compile cache follows absolute imports only"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_go_one_way():
    for path in (ROOT / "fepost").rglob("*.py"):
        layer = LAYERS.index(path.relative_to(ROOT / "fepost").parts[0].removesuffix(".py"))
        above = [
            name
            for name in imported(path)
            if name.startswith("fepost.") and name.split(".")[1] not in LAYERS[: layer + 1]
        ]
        assert above == [], path


def test_import_and_help_load_no_heavy_library():
    script = "import sys, fepost, fepost.cli; fepost.cli.main([]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1].split()
    assert not {"numba", "vtkmodules", "pyvista", "matplotlib"} & set(loaded)


def test_every_exported_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in fepost.__all__ if not hasattr(fepost, name) or name not in manual] == []
