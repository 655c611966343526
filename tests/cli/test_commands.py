import csv
import gzip
import json
import math
from pathlib import Path

import pytest
import pyvista

from fepost.output.rounding import printed
from tests.support.cycles import STEEL_TOML, sinusoid, stress
from tests.support.frd import Frd
from tests.support.places import DATA, MESHES

SHAFT = MESHES / "shaft_cycle.frd.gz"


@pytest.fixture
def run(fepost_command):
    Path("steel.toml").write_text(STEEL_TOML)
    Frd().uniform([stress(xx=100), stress(xx=500)]).save(Path("cube.frd"))
    return lambda *arguments: fepost_command("run", *arguments)


def test_the_main_job(run):
    status, out, err = run(
        SHAFT, "--material", "steel.toml", "--criterion", "findley", "--radius", 0.5, "-o", "shaft.vtu"
    )
    assert status == 0
    grid = pyvista.read("shaft.vtu")
    nesf = dict(zip(grid["node_id"], grid["findley_nesf"], strict=True))
    for row in csv.DictReader((DATA / "shaft_cycle_nodes.csv").read_text().splitlines()):
        assert nesf[int(row["node_id"])] == pytest.approx(float(row["findley"]), rel=1e-3)
    assert grid["findley_nonlocal_nesf"].max() < grid["findley_nesf"].max()

    lines = out.splitlines()
    assert "frames 1-12" in lines[1]
    assert " ".join(lines[4].split()) == "node x y z NESF safety factor damage life (cycles) plane normal"
    worst = grid["findley_nesf"].argmax()
    fields = [grid[f"findley_{name}"][worst] for name in ("nesf", "safety_factor", "damage", "life")]
    expected = [grid["node_id"][worst], *grid.points[worst], *fields, *grid["findley_plane_normal"][worst]]
    assert [float(cell) for cell in lines[5].split()] == pytest.approx(expected, rel=1e-2, abs=1e-3)
    assert "warning" not in out and err.startswith("warning: the mesh is coarse")


@pytest.mark.parametrize(
    ("flags", "nesf"),
    [
        ([], 0.5),
        (["--with-zero"], 0.625),
        (["--frames", "2", "--ratio", "-1"], 1.25),
        (["--frames", "2", "--ratio", "-6e-1"], 1),
        (["--frames", "1", "--with-zero", "--stress-scale", "2"], 0.25),
        (["--repeats", 1e6 / 2**8], 0.25),
    ],
)
def test_flags_set_the_cycle_and_json_is_all_that_is_printed(run, flags, nesf):
    status, out, _ = run("cube.frd", "--material", "steel.toml", "--criterion", "max-principal", "--json", *flags)
    [analysis] = json.loads(out)["analyses"]
    assert (status, analysis["name"], analysis["life_unit"]) == (0, "max_principal", "cycles")
    assert analysis["worst"][0]["nesf"] == pytest.approx(nesf)
    assert Path("cube_fatigue.vtu").exists()


def test_without_a_curve_the_summary_says_what_to_add(run):
    Path("limits.toml").write_text("[material]\nfatigue_limit = 400\ntorsion_limit = 260")
    assert "For damage and life, add knee_cycles and slope" in run("cube.frd", "--material", "limits.toml")[1]


def test_safety_factors_and_lives_are_never_rounded_up():
    assert [printed("safety_factor", 0.99996), printed("life", 999999), printed("safety_factor", 1 - 1e-15)] == [
        "0.9999",
        "9.99e+05",
        "1.000",
    ]


def test_info(fepost_command):
    status, out, _ = fepost_command("info", SHAFT)
    assert (status, "2378" in out, "1283 tet10" in out, len(out.splitlines())) == (0, True, True, 17)
    path = Frd().uniform([stress(xx=50), stress(xy=100)]).save(Path("cube.frd"))
    frames = json.loads(fepost_command("info", path, "--json")[1])["frames"]
    assert [(f["frame"], f["von_mises_max"]) for f in frames] == [(1, 50), (2, pytest.approx(100 * math.sqrt(3)))]


BAD_FILES = {
    "truncated.frd": lambda: gzip.decompress(SHAFT.read_bytes())[:2_000_000],
    "truncated.frd.gz": lambda: SHAFT.read_bytes()[:50_000],
    "empty.frd": lambda: b"",
    "picture.frd": lambda: b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    "nan.frd": lambda: Frd().uniform(sinusoid(xx=math.nan)).content + b" 9999\n",
    "partial.toml": lambda: b"fatigue_limit = 400",
    "negative.toml": lambda: STEEL_TOML.replace("260", "-260").encode(),
    "misspelt.toml": lambda: STEEL_TOML.replace("fatigue", "fatique").encode(),
    "job.toml": lambda: b'results = "cube.frd"\nmaterial = "steel.toml"',
}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("MESHES/solver_aborted.frd.gz --material steel.toml", "stopped early"),
        ("truncated.frd --material steel.toml", "truncated.frd: it ends inside the STRESS block of step 5"),
        ("truncated.frd.gz --material steel.toml", "incomplete gzip"),
        ("empty.frd --material steel.toml", "empty.frd is empty"),
        ("picture.frd --material steel.toml", "picture.frd is not a result file"),
        ("MESHES/shaft_cycle.inp.gz --material steel.toml", "is an input deck"),
        ("nan.frd --material steel.toml", "nan.frd, line 26: node 3 has NaN"),
        ("absent.frd --material steel.toml", "absent.frd does not exist"),
        (". --material steel.toml", "is a folder"),
        ("cube.frd", "Add --material"),
        ("cube.frd --material absent.toml", "absent.toml does not exist"),
        ("cube.frd --material cube.frd", "cube.frd, line 1"),
        ("cube.frd --material partial.toml", "partial.toml: findley needs torsion_limit"),
        ("cube.frd --material negative.toml", "negative.toml: torsion_limit must be greater than 0"),
        (
            "cube.frd --material misspelt.toml",
            'misspelt.toml: unknown key "fatique_limit". Did you mean "fatigue_limit"?',
        ),
        ("cube.frd --material steel.toml --criterion findly", 'Did you mean "findley"?'),
        ("cube.frd --material steel.toml --raduis 1", 'Did you mean "--radius"?'),
        ("cube.frd --material steel.toml --radius 0,5", "--radius"),
        ("cube.frd --material steel.toml --radius 0", "radius must be greater than 0"),
        ("cube.frd --material steel.toml --frames 1", "--ratio -1 if the load is fully reversed"),
        ("cube.frd --material steel.toml --frames 1-3", "cube.frd: there is no frame 3"),
        ("cube.frd --material steel.toml --ratio -1", "--frames 2"),
        ("cube.frd --material steel.toml -o absent/out.vtu", "the folder absent does not exist"),
        ("cube.frd --material steel.toml -o out.vtu/out.vtu", "cannot be written"),
        ("cube.frd --material steel.toml -o .", "it is a folder"),
        ("cube.frd --material steel.toml -o cube.frd", "one of the inputs"),
        ("cube.frd --material steel.toml -o steel.toml", "name with .vtu or .csv"),
        ("cube.frd --material steel.toml --frames 1 --frames 2", "--frames is given twice"),
        ("cube.frd --material steel.toml --criterion goodman", 'criterion = "max-principal"'),
        ("cube.frd --material steel.toml --frames 1 --ratio 1e200", "beyond any material"),
        ("cube.frd --material steel.toml --stress-scale 1e300", "beyond any material"),
        ("cube.frd --material steel.toml --columns S", "columns has no meaning"),
        ("cube.frd --material steel.toml --sets BORE", "hold no sets"),
        ("steel.toml", "this is a material file"),
        ("job.toml --radius 1", "--radius does not go with a job file"),
    ],
)
def test_bad_input_gives_one_message_and_status_2_and_changes_no_file(run, arguments, message):
    for name in set(arguments.split()) & set(BAD_FILES):
        Path(name).write_bytes(BAD_FILES[name]())
    Path("out.vtu").write_text("earlier")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = run(
        *["-o", "out.vtu"] * (" -o " not in arguments),
        *(word.replace("MESHES", str(MESHES)) for word in arguments.split()),
    )
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: ") and message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
