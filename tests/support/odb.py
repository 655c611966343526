"""Databases for the stand-in for Abaqus, and the export script run against it."""

import json
import os
import subprocess
import sys

from tests.support.elements import written_components
from tests.support.places import ROOT
from tests.support.tables import NAMES

SCRIPT = ROOT / "plugins" / "abaqus" / "fepost_export.py"
STAND_IN = ROOT / "tests" / "support" / "abaqus_stand_in"


def bulk(part, samples, instance="A-1", position="INTEGRATION_POINT", **more):
    components = written_components(part.kind)
    elements, places, stress = zip(*samples, strict=True)
    block = {"instance": instance, "position": position, "elements": elements, "places": places}
    return block | {"components": [NAMES[c] for c in components], "data": [s[components] for s in stress]} | more


def write_odb(path, parts, steps):
    """`parts` by the name of their instance; `steps` are (name, domain, frames), and a frame is a list of blocks."""
    instances = {
        name: {
            "type": part.kind,
            "nodes": list(zip(part.node_ids, part.points, strict=True)),
            "elements": list(zip(part.element_ids, part.node_ids[part.rows], strict=True)),
        }
        for name, part in parts.items()
    }
    path.write_text(json.dumps({"instances": instances, "steps": steps}, default=lambda value: value.tolist()))
    return path


def export(path):
    """ABAQUS_PYTHON may name a Python 2.7 with NumPy to run the script in."""
    places = os.pathsep.join([str(STAND_IN), os.environ.get("ABAQUS_PYTHONPATH", "")])
    environment = os.environ | {"PYTHONPATH": places, "PYTHONDONTWRITEBYTECODE": "1"}
    subprocess.run([os.environ.get("ABAQUS_PYTHON", sys.executable), SCRIPT, path], env=environment, check=True)
    return path.with_suffix(".fepost.npz")
