"""Strengths that differ from node to node: by temperature, by a field, by a table and by depth."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from fepost.output.rounding import printed
from tests.support.boxes import box, written
from tests.support.bricks import assessed, severities
from tests.support.cycles import STEEL, STEEL_TOML
from tests.support.strain import KEYS, axial

HISTORIES = np.random.default_rng(0).normal(20, 90, (40, 6, 6)) * [1, 1, 0, 1, 0, 0]
COLD = replace(STEEL, **KEYS, creep_strength=700, creep_time=1e4, creep_slope=6)
HOT = {"fatigue_limit": 250, "torsion_limit": 170, "pulsating_limit": 200, "ultimate_strength": 600, "slope": 6}
HOT |= {"creep_strength": 300, "youngs_modulus": 170000, "fatigue_strength_coefficient": 700}
HOT |= {"cyclic_strength_coefficient": 950, "fatigue_strength_exponent": -0.1}
HEATED = replace(COLD, at_temperature={"temperature": [20, 520]} | {key: [getattr(COLD, key), HOT[key]] for key in HOT})
METHODS = [
    ("findley", {}),
    ("papuga", {}),
    ("max-principal", {"mean_stress": "goodman"}),
    ("max-principal", {"mean_stress": "fkm"}),
    ("findley", {"rule": "complex"}),
    ("idd", {}),
    ("brown-miller", {}),
]
REVERSED = [fepost.Block(ratio=-1)]


def plainly_at(temperature):
    share = (temperature - 20) / 500
    return replace(COLD, **{key: getattr(COLD, key) * (hot / getattr(COLD, key)) ** share for key, hot in HOT.items()})


@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
@pytest.mark.parametrize(("criterion", "options"), METHODS)
def test_each_node_has_the_material_of_its_temperature(criterion, options):
    def judged(rows, material, **keys):
        return fepost.evaluate(
            fepost.Block(HISTORIES[rows], repeats=1e5, duration=1), material, criterion, **options, **keys
        )

    uniform, plain = judged(slice(4), HEATED, temperature=300), judged(slice(4), plainly_at(300))
    assert uniform.nesf == pytest.approx(plain.nesf, rel=1e-4) and uniform.life == pytest.approx(plain.life, rel=1e-3)
    temperatures = np.append(np.linspace(300, 310, 38), [20, 520])
    varying = judged(slice(None), HEATED, temperature=temperatures)
    for row in (0, 7, 18, 38, 39):
        assert varying.nesf[row] == pytest.approx(judged(row, plainly_at(temperatures[row])).nesf, rel=2.5e-3)


@pytest.mark.slow
def test_workers_get_each_nodes_material():
    from distributed import Client

    keys = {"criterion": "mcdiarmid", "temperature": np.linspace(520, 20, len(HISTORIES))}
    with Client(n_workers=1, processes=False, dashboard_address=None) as client:
        on_workers = fepost.evaluate(HISTORIES, HEATED, **keys, scheduler=client)
    assert on_workers.nesf == pytest.approx(fepost.evaluate(HISTORIES, HEATED, **keys).nesf)


def test_a_disc_meets_the_strength_of_its_node(tmp_path):
    keys = {"results": hardened(tmp_path), "material": STEEL, "blocks": REVERSED}
    analysis = fepost.Analysis(name="disc", averaging={"kind": "disc", "radius": 0.3})
    found = assessed(**keys, variations=[fepost.Variation(field="HV", fatigue_limit=1.6)], analyses=[analysis])
    assert found["disc"].nesf == pytest.approx(200 / 1.6 / (250 + 25 * found.points[:, 0]), rel=3e-3)


@pytest.mark.parametrize(
    ("group", "factors"),
    [
        ("steel", [1, 1, 0.93, 0.874]),
        ("cast-steel", [1, 1, 0.94, 0.892]),
        ("nodular-iron", [1, 1, 0.964, 0.9422]),
        ("malleable-iron", [1, 1, 0.9708, 0.9531]),
        ("grey-iron", [1, 1, 0.9775, 0.9639]),
        ("aluminium", [1, 0.952, 0.88, 0.832]),
    ],
)
def test_the_guidelines_factor_leaves_the_ultimate_strength_alone(group, factors):
    """The factors are pyLife's, but for aluminium."""
    material, cycle = replace(STEEL, group=group, at_temperature="fkm"), np.tile(axial([400, 0]), (4, 1, 1))
    found = fepost.evaluate(cycle, material, "max-principal", mean_stress="goodman", temperature=[20, 90, 150, 190])
    assert found.nesf == pytest.approx(0.5 / np.array(factors) + 200 / 900, rel=2e-4)


def test_a_job_takes_the_highest_temperature_of_the_results_or_its_own(tmp_path):
    grid = box((10, 1, 1), (5, 1, 1))
    files = [
        written(tmp_path / "1.vtu", grid, lambda *_: 200, temperature=lambda x, y, z: 293.15 + 50 * x),
        written(tmp_path / "2.vtu", grid, lambda *_: -200, temperature=lambda *_: 543.15),
    ]
    material = fepost.Material(
        torsion_limit=260, at_temperature={"temperature": [20, 520], "fatigue_limit": [400, 250]}
    )
    found = assessed(results=files, material=material, temperature_offset=-273.15)
    factor = 0.625 ** np.maximum(found.points[:, 0] / 10, 0.5)
    assert found["findley"].nesf == pytest.approx(0.5 / factor, rel=1e-3) and not found.notices
    assert found["findley"].strength_factor == pytest.approx(factor)
    assert assessed(results=files, material=material, temperature=20)["findley"].nesf == pytest.approx(0.5, rel=1e-3)
    with pytest.raises(fepost.InputError, match=r"is 793.15, but at_temperature goes from 20 to 520.*-273.15"):
        assessed(results=files, material=material)


@pytest.mark.slow
def test_the_report_gives_its_worst_node_the_nesf_of_the_run(tmp_path):
    """The nodes share one material in the run, which is not quite that of the worst."""
    path = written(tmp_path / "a.vtu", box((10, 1, 1), (5, 1, 1)), lambda *_: 500, temperature=lambda x, y, z: 300 + x)
    analysis, blocks = fepost.Analysis("max-principal", mean_stress="goodman"), [fepost.Block(ratio=0.5)]
    found = assessed(results=path, material=HEATED, blocks=blocks, analyses=[analysis], report=tmp_path / "a.html")
    compared = (tmp_path / "a.html").read_text("utf-8").partition("<h2>Criteria compared")[2].partition("<h2>")[0]
    assert printed("nesf", found["max_principal"].nesf.max()) in compared


def test_a_hot_node_is_held_to_its_own_ultimate_strength(tmp_path):
    path = written(
        tmp_path / "a.vtu", box((10, 1, 1), (1, 1, 1)), lambda *_: 650, temperature=lambda x, y, z: 20 + 50 * x
    )
    found = assessed(results=path, material=HEATED, blocks=[fepost.Block(ratio=0.9)])
    assert severities(found)["above-ultimate"] == "void" and "ultimate_strength = 600" in found.warnings[0]


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ({"at_temperature": "fkm"}, {}, "needs one of these as group"),
        ({"at_temperature": "fkm", "group": "aluminium"}, {"temperature": 250}, "goes from -25 to 200"),
        ({"at_temperature": {"temperature": [20, 300], "fatigue_limit": [400]}}, {}, "two or more numbers"),
        ({"at_temperature": {"temperature": [300, 20], "fatigue_limit": [300, 400]}}, {}, "must rise"),
        ({"at_temperature": {"temperature": [20, 300], "fatigue_limt": [400, 300]}}, {}, "Did you mean"),
        (
            {"at_temperature": {"temperature": [20, 300], "fatigue_limit": [400, 300]}},
            {"temperature": None},
            "need each other",
        ),
        (
            {"at_temperature": {"temperature": [20, 300], "factor": [1, 0.8]}},
            {"criterion": "mcdiarmid"},
            "uses ultimate_strength",
        ),
        (
            {"at_temperature": {"temperature": [20, 300], "fatigue_limit": [400, 300]}},
            {"criterion": "swt"},
            "uses fatigue_strength_c",
        ),
        ({}, {}, "need each other"),
    ],
)
def test_refusals_of_temperature(keys, options, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.evaluate(HISTORIES, replace(COLD, **keys), **{"temperature": 100} | options)


def hardened(tmp_path):
    return written(tmp_path / "a.vtu", box((10, 1, 1), (5, 1, 1)), lambda *_: 200, HV=lambda x, y, z: 250 + 25 * x)


def test_strength_by_a_field_and_by_a_table(tmp_path):
    keys = {"results": hardened(tmp_path), "material": STEEL, "blocks": REVERSED}
    plain = assessed(**keys)
    hardness, table = 250 + 25 * plain.points[:, 0], tmp_path / "hardness.csv"
    np.savetxt(table, np.column_stack([plain.node_ids, hardness])[::-1], "%g", ",", header="node,HV", comments="")
    for variation in (
        fepost.Variation(field="hv", fatigue_limit=1.6),
        fepost.Variation(field="HV", at=[250, 500], factor=[1, 2]),
        fepost.Variation(table=table, at=[125, 625], fatigue_limit=[200, 1000]),
    ):
        assert assessed(**keys, variations=[variation])["findley"].nesf == pytest.approx(200 / 1.6 / hardness, rel=1e-3)


@pytest.mark.parametrize(("heading", "row"), [("node,HV,", "{node},{value},"), ("HV,Node ID", "{value},{node}")])
def test_a_table_may_end_its_lines_with_a_separator_or_name_its_nodes_last(tmp_path, heading, row):
    keys, table = {"results": hardened(tmp_path), "material": STEEL, "blocks": REVERSED}, tmp_path / "hardness.csv"
    nodes = assessed(**keys).node_ids
    table.write_text("\n".join([heading, *(row.format(node=node, value=250 + node) for node in nodes)]) + "\n")
    found = assessed(**keys, variations=[fepost.Variation(table=table, fatigue_limit=1.6)])
    assert found["findley"].nesf == pytest.approx(200 / 1.6 / (250 + nodes), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"field": "HRC", "factor": 1}, 'no scalar field "HRC"'),
        ({"field": "HV", "at": [300, 500], "factor": [1, 2]}, "HV is 250 at node"),
        ({"field": "HV", "fatigue_limit": 3}, "above the ultimate strength"),
        ({"field": "HV", "yield_strength": 3}, "which the material does not state"),
        ({"field": "HV", "fatigue_strength_coefficient": 3}, "which stress-life does not use"),
        ({"field": "HV", "factor": -1}, "greater than 0"),
        ({"field": "HV", "residual_stress": 1}, "go with depth"),
        ({"field": "HV", "table": "a.csv", "factor": 1}, "one of depth, field and table"),
        ({"table": "few.csv", "factor": 1}, "few.csv has no value at node"),
        ({"depth": [0, 0.2], "factor": [2, 1]}, r'add cuts = \["x = 0", "x = 10"\]'),
        ({"depth": [0.1, 0.2], "factor": [2, 1]}, "start at the surface"),
        ({"depth": [0, 0.2], "residual_stress": [-200, 50]}, "must end with 0"),
    ],
)
def test_refusals_of_variations(tmp_path, monkeypatch, keys, message):
    monkeypatch.chdir(tmp_path)
    Path("few.csv").write_text("node,value\n1,1\n2,1\n")
    with pytest.raises(fepost.InputError, match=message):
        assessed(results=hardened(tmp_path), material=STEEL, blocks=REVERSED, variations=[fepost.Variation(**keys)])


CASE = {"depth": [0, 1, 2], "fatigue_limit": [700, 700, 400], "cuts": ["x", "x = 4", "y", "z", "z = 3"]}


def beam(tmp_path, layers):
    """Its upper half, which is 10 high, in bending."""
    return {
        "results": written(tmp_path / "a.vtu", box((4, 10, 3), (1, layers, 1)), lambda x, y, z: 55 * y),
        "material": STEEL,
    }


def test_the_crack_starts_below_a_hardened_case(tmp_path):
    found = assessed(**beam(tmp_path, 20), blocks=REVERSED, variations=[fepost.Variation(**CASE)])
    y = found.points[:, 1]
    assert found["findley"].nesf == pytest.approx(55 * y / np.interp(10 - y, [1, 2], [700, 400]), rel=1e-3)
    assert y[found.hot_spots["findley"][0]] == 8 and not found.verdict.passed and not found.notices


def test_a_mesh_or_an_analysis_that_skips_that_place_voids_the_check(tmp_path):
    keys = {"blocks": REVERSED, "variations": [fepost.Variation(**CASE)]}
    coarse = assessed(**beam(tmp_path, 3), **keys)
    assert coarse["findley"].nesf.max() < 1 and severities(coarse) == {"coarse-case": "void"}
    outside = assessed(**beam(tmp_path, 20), **keys, analyses=[fepost.Analysis(surface_only=True)])
    assert severities(outside) == {"inside-left-out": "void"}


def test_a_residual_stress_lies_along_the_surface_and_can_be_held(tmp_path):
    peened = fepost.Variation(depth=[0, 2], residual_stress=[-600, 0], cuts=CASE["cuts"])
    analyses = [fepost.Analysis("dang-van", hold_static=True)]
    found = assessed(**beam(tmp_path, 20), blocks=REVERSED, variations=[peened], analyses=analyses)
    y = found.points[:, 1]
    pressure = 2 / 3 * np.interp(10 - y, [0, 2], [600, 0])
    assert found["dang_van"].nesf == pytest.approx(55 * y * 0.65 / (260 + 0.45 * pressure), rel=1e-3)


@pytest.mark.parametrize("tetrahedra", [False, True])
def test_the_depth_below_a_curved_surface(tmp_path, tetrahedra):
    grid = box((6, np.pi / 2, 3), (6, 6, 2), tetrahedra, quadratic=True)
    radius, angle, z = grid.points.T.astype(float) + np.array([[4], [0], [0]])
    grid.points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
    variation = fepost.Variation(depth=[0, 4], factor=[1, 2], cuts=["x", "y", "z", "z = 3"])
    found = assessed(
        results=written(tmp_path / "a.vtu", grid, lambda *_: 100),
        material=STEEL,
        blocks=REVERSED,
        variations=[variation],
    )
    assert 4 * (found["findley"].strength_factor - 1) == pytest.approx(np.minimum(radius - 4, 10 - radius), abs=0.02)


@pytest.mark.slow
def test_the_report_and_point_list_the_factors_and_the_job_repeats(fepost_command):
    hardened(Path())
    Path("job.toml").write_text(
        'results = "a.vtu"\noutput = "b.vtu"\nreport = "a.html"\ntemperature = 200\n[[block]]\nratio = -1\n'
        '[[variation]]\nfield = "HV"\nat = [250, 500]\nfactor = [0.9, 2]\n'
        f'[material]\n{STEEL_TOML}group = "steel"\nroughness = 100\ntreatment_factor = 1.2\nat_temperature = "fkm"'
    )
    factor = 0.9 * 0.86 * 1.2 * (1 - 0.22 * 2 * np.log10(4.5))
    outs = [fepost_command(*words)[1] for words in (("run", "job.toml"), ("point", "job.toml", "-o", "a.png"))]
    for text in (*outs, Path("a.html").read_text("utf-8")):
        assert all(own in text for own in ("x 0.7126", "x 1.2", "x 0.86 at 200", "x 0.9 at 250", f"{400 * factor:.4g}"))
    Path("again.toml").write_text(pyvista.read("b.vtu").field_data["fepost_job"][0].replace("report =", "# "))
    assert fepost.run("again.toml")["findley"].nesf.max() == pytest.approx(0.5 / factor, rel=1e-3)


def test_a_long_tail_does_not_hide_a_thin_layer_from_the_mesh(tmp_path):
    """Only the surface's nodes lie in the layer. Its foot bears 545, and the next nodes 495, against a limit of 520."""
    thin = fepost.Variation(depth=[0, 0.1, 6], fatigue_limit=[700, 520, 520], cuts=CASE["cuts"])
    found = assessed(**beam(tmp_path, 10), blocks=REVERSED, variations=[thin])
    assert found["findley"].nesf.max() < 1 and severities(found) == {"coarse-case": "void"}
