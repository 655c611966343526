"""Elastic-plastic results from every format give the life of their cycle, and are never corrected again."""

from pathlib import Path

import numpy as np
import pytest

import fepost
from tests.support.bricks import assessed, severities
from tests.support.cycles import matrices, rotations, turned
from tests.support.decks import pulled_cube
from tests.support.elements import Part, written_components
from tests.support.fil import Fil
from tests.support.grids import grid_of
from tests.support.odb import bulk, export, write_odb
from tests.support.places import solve
from tests.support.strain import CASES, LIVES, SAE_1045, hooke
from tests.support.tables import NAMES, abaqus_dat

# Two passes of the reference's cycle, at its tips and between them.
STRESS, STRAIN = (np.tile(CASES["in phase"][key][::4], (2, 1)) for key in ("stress", "strain"))
LIFE = next(cycle["life"]["brown-miller"] for cycle in LIVES["cycles"] if cycle["name"] == "in phase")
ENGINEERING, HEAT = np.array([1, 1, 1, 2, 2, 2]), np.outer(np.arange(8) % 4, [1e-3, 1e-3, 1e-3, 0, 0, 0])
LAST_CYCLE = [fepost.Block(frames="5-8", repeats=1000)]


def judged(results, **keys):
    return assessed(**{"results": results, "material": SAE_1045, "blocks": LAST_CYCLE} | keys)


def check(assessment):
    out = assessment["brown_miller"]
    assert out.life == pytest.approx(LIFE, rel=5e-3) and np.isnan(out.nesf).all()
    assert not {"not-settled", "cyclic-plasticity", "modulus-differs"} & set(severities(assessment))


def uniform(part, values):
    return [(element, point, values) for element, point, _ in part.samples()]


def write_vtk(folder, arrays, in_cells=False):
    """`arrays` are histories by name."""
    mesh, files = (
        fepost.read(Fil(part := Part("C3D8")).increment(1, 1, 1.0, part.samples()).save(folder / "m.fil")).mesh,
        [],
    )
    for frame in range(len(arrays["stress"])):
        own = {
            name: np.tile(values[frame], (len(mesh.types if in_cells else mesh.points), 1))
            for name, values in arrays.items()
        }
        files.append(folder / f"{frame}.vtu")
        (grid_of(mesh, at_cells=own) if in_cells else grid_of(mesh, own)).save(files[-1])
    return files


@pytest.mark.parametrize(
    "arrays",
    [
        {"strain": STRAIN},
        {"total_strain": STRAIN + HEAT, "thermal_strain": HEAT},
        {"LE": STRAIN * ENGINEERING},
        {"plastic_strain": STRAIN - hooke(STRESS), "elastic_strain": hooke(STRESS)},
        {"PE": (STRAIN - hooke(STRESS)) * ENGINEERING},
        {"Strain": matrices(STRAIN).reshape(-1, 9)},
        {"strain": STRAIN * [1, 1, 0, 1, 1, 1]},
        {f"strain_{axes}": STRAIN[:, [k]] for k, axes in enumerate(("xx", "yy", "zz", "xy", "yz", "xz"))},
    ],
    ids=lambda arrays: next(iter(arrays)),
)
@pytest.mark.parametrize("in_cells", [False, True])
def test_vtk(tmp_path, arrays, in_cells):
    check(judged(write_vtk(tmp_path, {"stress": STRESS} | arrays, in_cells)))


@pytest.mark.parametrize("kind", ["C3D8", "CPS4"])
@pytest.mark.parametrize("key", [21, 89, 22])
def test_fil(tmp_path, kind, key):
    fil, places = Fil(part := Part(kind)), written_components(kind)
    strains = (STRAIN - hooke(STRESS) if key == 22 else STRAIN + HEAT * (kind == "C3D8")) * ENGINEERING
    for frame, (stress, strain) in enumerate(zip(STRESS, strains, strict=True), 1):
        start = len(fil.records)
        fil.increment(frame, 1, frame, uniform(part, stress))
        record = key, (*strain[places], *((0.01 * frame, "YES     ", 0.01) if key == 22 else ()))
        fil.records[start:] = [new for old in fil.records[start:] for new in ([old, record] if old[0] == 11 else [old])]
    check(judged(fil.save(tmp_path / "a.fil")))


@pytest.mark.parametrize("stem", ["E", "PE"])
def test_abaqus_dat(tmp_path, stem):
    part, strains = Part("C3D8"), (STRAIN if stem == "E" else STRAIN - hooke(STRESS)) * ENGINEERING
    of_stress, of_strain = (
        abaqus_dat("C3D8", [(k, "STATIC", uniform(part, values)) for k, values in enumerate(own, 1)])
        for own in (STRESS, strains)
    )
    for name in NAMES:
        of_strain = of_strain.replace(name, stem + name[1:])
    pages = zip(*(text.split(" ELEMENT   7\n") for text in (of_stress, of_strain)), strict=True)
    tables = [
        own + ("\n   THE FOLLOWING" + other.partition("THE FOLLOWING")[2]) * ("FOLLOWING" in other)
        for own, other in pages
    ]
    (tmp_path / "a.dat").write_text("".join(tables))
    (tmp_path / "a.inp").write_text(part.deck())
    check(judged(tmp_path / "a.dat", mesh=tmp_path / "a.inp"))


@pytest.mark.parametrize("key", ["LE", "PE"])
def test_the_odb_export(tmp_path, key):
    part, turn = Part("C3D8"), rotations(1)[0]
    strains = turned(STRAIN if key == "LE" else STRAIN - hooke(STRESS), turn) * ENGINEERING
    names = [key + NAMES[c][1:] for c in written_components("C3D8")]
    frames = [
        [bulk(part, uniform(part, stress)), bulk(part, uniform(part, strain), key=key, components=names)]
        for stress, strain in zip(turned(STRESS, turn), strains, strict=True)
    ]
    check(judged(export(write_odb(tmp_path / "a.odb", {"A-1": part}, [("Cycles", "TIME", frames)]))))


PLASTIC = "*PLASTIC,HARDENING=KINEMATIC\n280,0\n23280,1\n*EXPANSION\n1e-5"


def cube(folder, output, heat=""):
    """A cube that is pulled and pushed by ±372, which is a plastic strain of 0.4%."""
    model = "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nALL,0"
    deck = pulled_cube([372, -372] * 2, PLASTIC, output, model, [",NLGEOM"] * 4).replace("200000,0", "204000,0.3")
    solve(folder, deck.replace("*CLOAD\nPULLED,1,93", f"{heat}*CLOAD\nPULLED,1,93"))


@pytest.mark.solver
@pytest.mark.parametrize(
    ("output", "file"),
    [
        ("*EL FILE\nS,E,PEEQ", "frd"),
        ("*EL FILE\nS,ME", "frd"),
        ("*EL PRINT,ELSET=CUBE\nS,E", "dat"),
        ("*EL PRINT,ELSET=CUBE\nS,ME,PEEQ", "dat"),
    ],
)
def test_calculix_with_a_thermal_strain(tmp_path, output, file):
    cube(tmp_path, output, "*TEMPERATURE\nALL,100\n")
    out = judged(tmp_path / f"model.{file}", mesh=tmp_path / "model.inp", blocks=[fepost.Block(frames="3-4")])[
        "brown_miller"
    ]
    assert out.strain_amplitude == pytest.approx(372 / 204000 + 0.004, rel=0.02)
    assert out.plastic_strain_amplitude == pytest.approx(0.004, rel=0.02) and np.isnan(out.nesf).all()


@pytest.mark.solver
@pytest.mark.parametrize("output", ["S,PEEQ", "S"])
def test_plastic_results_without_strains_are_refused(tmp_path, output):
    cube(tmp_path, f"*EL FILE\n{output}")
    with pytest.raises(fepost.InputError, match=r'needs their strains.*add "ME"'):
        judged(tmp_path / "model.frd", mesh=tmp_path / "model.inp", blocks=[])


@pytest.mark.solver
def test_convert_keeps_the_strains(fepost_command):
    cube(Path(), "*EL FILE\nS,ME,PEEQ")
    assert fepost_command("convert", "model.frd", "-o", "series.pvd")[0] == 0
    lives = [
        judged(name, blocks=[fepost.Block(frames="3-4")])["brown_miller"].life for name in ("model.frd", "series.pvd")
    ]
    assert lives[0] == pytest.approx(lives[1])


def test_elastic_results_with_a_strain_are_corrected(tmp_path):
    elastic = np.tile(CASES["in phase"]["elastic_stress"][::4], (2, 1))
    out = judged(write_vtk(tmp_path, {"stress": elastic, "strain": 1.02 * hooke(elastic)}))["brown_miller"]
    assert out.life == pytest.approx(fepost.evaluate(elastic[:4], SAE_1045).life, rel=1e-3) and (out.nesf > 0).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"blocks": [fepost.Block(frames=[1], ratio=-1)]}, "cannot be scaled or added to, as ratio in block 1"),
        ({"analyses": [fepost.Analysis("swt", correction="glinka")]}, "not corrected again"),
        ({"check": fepost.Check(min_safety_factor=1.0)}, "no safety factor"),
    ],
)
def test_what_needs_elastic_results_is_refused(tmp_path, keys, message):
    with pytest.raises(fepost.InputError, match=message):
        judged(write_vtk(tmp_path, {"stress": STRESS, "plastic_strain": STRAIN - hooke(STRESS)}), **keys)


def test_a_cycle_that_ratchets_has_not_settled_and_voids_a_narrow_pass(tmp_path):
    files = write_vtk(
        tmp_path, {"stress": STRESS, "strain": STRAIN + np.outer(np.arange(8), [2e-4, -1e-4, -1e-4, 0, 0, 0])}
    )
    for least, severity in ((100, "warning"), (4000, "void")):
        assert severities(judged(files, check=fepost.Check(min_life=least)))["not-settled"] == severity


def test_without_limits_the_damage_is_held_against_1(tmp_path):
    files = write_vtk(tmp_path, {"stress": STRESS, "strain": STRAIN})
    for check in (None, fepost.Check()):
        verdicts = [
            judged(files, check=check, blocks=[fepost.Block(frames="5-8", repeats=n)]).verdict for n in (1e3, 1e4)
        ]
        assert [verdict.passed for verdict in verdicts] == [True, False] and "damage 1.2" in verdicts[1].failures[0]


def test_a_frame_without_strain_is_refused_and_another_modulus_voids(tmp_path):
    files = write_vtk(tmp_path, {"stress": STRESS, "plastic_strain": STRAIN - hooke(STRESS), "strain": STRAIN / 2})
    assert severities(judged(files))["modulus-differs"] == "void"
    with pytest.raises(fepost.InputError, match="have no strains"):
        judged([*files[:7], *write_vtk(tmp_path, {"stress": STRESS[-1:]})])


ELASTIC = np.tile(CASES["in phase"]["elastic_stress"][::4], (2, 1))


@pytest.mark.parametrize(("on_strain", "stress_scale"), [(0.85, 1), (1, 1.2), (1, 0.8)])
def test_a_stiffer_solver_or_a_scaled_stress_is_no_yielding(tmp_path, on_strain, stress_scale):
    files = write_vtk(tmp_path, {"stress": ELASTIC, "strain": on_strain * hooke(ELASTIC)})
    expected = fepost.evaluate(stress_scale * ELASTIC[:4], SAE_1045).life
    assert judged(files, stress_scale=stress_scale)["brown_miller"].life == pytest.approx(expected, rel=1e-3)


def test_a_guess_of_yielding_voids_where_elastic_results_would_fail(tmp_path):
    files = write_vtk(tmp_path, {"stress": ELASTIC, "strain": 1.15 * hooke(ELASTIC)})
    life = fepost.evaluate(ELASTIC[:4], SAE_1045).life
    for least, severity in ((0.5 * life, "warning"), (1.05 * life, "void")):
        assert severities(judged(files, check=fepost.Check(min_life=least)))["yielding-guessed"] == severity
    assert "yielding-guessed" not in severities(judged(files, analyses=[fepost.Analysis(correction="none")]))


def test_a_true_strain_is_neither_corrected_nor_scaled_in_silence(tmp_path):
    files = write_vtk(tmp_path, {"stress": STRESS, "strain": STRAIN})
    assert severities(judged(files, analyses=[fepost.Analysis(correction="neuber")]))["yielding-guessed"] == "void"
    with pytest.raises(fepost.InputError, match="no change of unit"):
        judged(files, stress_scale=1.2)


def test_a_residual_state_is_no_step_from_rest(tmp_path):
    """The cycle lies about a plastic strain that nearly cancels the elastic one of its first frame."""
    stress = np.outer([300, -300], [1, 0, 0, 0, 0, 0])
    plastic = np.outer([-1.1e-3, -3e-3], [1, -0.5, -0.5, 0, 0, 0])
    files = write_vtk(tmp_path, {"stress": stress, "plastic_strain": plastic})
    assert "modulus-differs" not in severities(judged(files, blocks=[]))


def test_a_cycle_must_have_settled_if_only_the_check_repeats_it(tmp_path):
    ratcheting = STRAIN + np.outer(np.arange(8), [2e-4, -1e-4, -1e-4, 0, 0, 0])
    files, once = write_vtk(tmp_path, {"stress": STRESS, "strain": ratcheting}), [fepost.Block(frames="5-8", repeats=1)]
    assert severities(judged(files, blocks=once, check=fepost.Check(min_life=4000)))["not-settled"] == "void"
    assert "not-settled" not in severities(judged(files, blocks=once, check=fepost.Check(max_damage=1)))


def test_the_tips_of_a_settled_loop_are_no_other_modulus(tmp_path):
    stress = np.outer([380, -380] * 2, [1, 0, 0, 0, 0, 0])
    plastic = np.outer([2e-3, -2e-3] * 2, [1, -0.5, -0.5, 0, 0, 0])
    files = write_vtk(tmp_path, {"stress": stress, "plastic_strain": plastic})
    assert "modulus-differs" not in severities(judged(files, blocks=[fepost.Block(frames="3-4", repeats=10)]))
