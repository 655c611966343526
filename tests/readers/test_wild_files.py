"""Result files from public projects. They are under their own licences, and so are kept outside the repository."""

import json
import warnings

import pytest

import fepost
from tests.support.places import WILD, require, row_of

_LIST = WILD / "expected.json"
EXPECTED = json.loads(_LIST.read_text()) if _LIST.exists() else {}


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("calculix/")] or [None])
def test_calculix_files(name):
    require(name, f"needs the collection of public result files in {WILD}")
    expected = EXPECTED[name]
    lack = "no stresses" if not expected["frames_with_stress"] else "no mesh" if not expected["nodes"] else None
    if lack or set(expected["frame_kinds"]) == {"frequency"}:
        with pytest.raises(fepost.InputError, match=lack or "16 mode shapes"):
            fepost.read(WILD / name)
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fepost.InputWarning)
        results = fepost.read(WILD / name)
    assert len(results.points) == expected["nodes"]
    assert {shape.name: len(places) for shape, places in results.mesh.groups()} == expected["element_types"]
    assert [frame.time for frame in results.frames] == expected["frame_values"]
    assert [frame.step for frame in results.frames] == expected["frame_steps"]
    for spot in expected["spots"]:
        found = results.stress[row_of(results, spot["node"]), spot["frame"] - 1]
        assert found == pytest.approx(spot["tensor"], rel=1e-14, abs=0)
