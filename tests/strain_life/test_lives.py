"""The strain-life criteria on cycles, blocks and counted histories."""

import math
from dataclasses import replace

import numpy as np
import pytest
from long_histories import dense
from scipy.optimize import brentq, minimize
from scipy.spatial.transform import Rotation
from strain_life import yielding_road

import fepost
from tests.support import strain as slow
from tests.support.cycles import rotations, sinusoid, stress, turned
from tests.support.strain import CASES, EPS_F, LIVES, SAE_1045, SIGMA_F, STRAIN_CRITERIA, B, C, E, axial, masing, neuber

FORMS = [(name, {}) for name in STRAIN_CRITERIA] + [("principal-strain", {"mean_stress": "morrow"})]
FORMS += [(name, {"critical_plane": "greatest-shear"}) for name in STRAIN_CRITERIA[:2]]


def uniaxial_test(life):
    amplitude, plastic = SIGMA_F * (2 * life) ** B, EPS_F * (2 * life) ** C
    stresses = axial([amplitude, -amplitude])
    return fepost.Block(stresses, strain=slow.hooke(stresses) + np.outer([plastic, -plastic], [1, -0.5, -0.5, 0, 0, 0]))


@pytest.mark.parametrize("cycle", LIVES["cycles"], ids=lambda cycle: cycle["name"])
def test_the_reference_lives_of_true_cycles_in_any_axes(cycle):
    case, turn = CASES[cycle["name"]], rotations(2)
    block = fepost.Block(turned(case["stress"], turn), strain=turned(case["strain"], turn), repeats=100)
    for criterion, life in cycle["life"].items():
        found = fepost.evaluate(block, SAE_1045, criterion)
        assert found.life == pytest.approx(life, rel=3e-3) and found.damage == pytest.approx(100 / life, rel=3e-3)
        assert np.isnan(found.nesf).all() and np.isnan(found.safety_factor).all()


@pytest.mark.parametrize("history", LIVES["histories"])
def test_the_reference_damage_and_nesf_of_histories(history):
    found = fepost.evaluate(
        fepost.Block(axial(history["elastic_stress"]), counting="rainflow", repeats=1000), SAE_1045, "swt"
    )
    assert found.damage == pytest.approx(1000 * history["damage_per_pass"], rel=3e-3)
    assert found.nesf == pytest.approx(history["nesf_for_1000_passes"], rel=1e-3)


@pytest.mark.parametrize(("criterion", "options"), FORMS)
def test_each_form_gives_the_uniaxial_test_back(criterion, options):
    for life in (50, 1e4, 1e8):
        assert fepost.evaluate(uniaxial_test(life), SAE_1045, criterion, **options).life == pytest.approx(
            life, rel=2e-3
        )


def test_the_textbook_form_of_fatemi_socie_gives_the_torsion_curve_back():
    keys = {"shear_strength_coefficient": 505, "shear_strength_exponent": -0.097}
    steel = replace(SAE_1045, **keys, shear_ductility_coefficient=0.413, shear_ductility_exponent=-0.445)
    shear = 505 * 2.6 / E * 2e4**-0.097 + 0.413 * 2e4**-0.445
    block = fepost.Block(sinusoid(4, xy=190), strain=sinusoid(4, xy=shear / 2))
    assert fepost.evaluate(block, steel, "fatemi-socie", critical_plane="greatest-shear").life == pytest.approx(
        1e4, rel=5e-3
    )
    with pytest.warns(fepost.InputWarning, match="curve in torsion is not used"):
        fepost.evaluate(block, steel)


@pytest.mark.parametrize("criterion", STRAIN_CRITERIA)
def test_well_below_yield_the_life_is_that_of_basquins_line(criterion):
    """The plastic strain of this hard steel is under 0.01% of the elastic one."""
    keys = {"fatigue_strength_coefficient": 2000, "fatigue_strength_exponent": -0.1, "surface_factor": 0.8}
    keys |= {
        "fatigue_ductility_coefficient": 0.05,
        "fatigue_ductility_exponent": -0.9,
        "scatter": 0.2,
        "survival_probability": 0.9,
    }
    line = {"fatigue_limit": 2000 * 2e6**-0.1, "knee_cycles": 1e6, "slope": 10, "slope_after_knee": 10}
    steel = fepost.Material(youngs_modulus=E, **keys, **line, ultimate_strength=1500, roughness=25, group="steel")
    cycle = np.array([axial([size, -size]) for size in (200, 270, 310)])
    by_stress, by_strain = (fepost.evaluate(cycle, steel, name) for name in ("max-principal", criterion))
    assert by_strain.life == pytest.approx(by_stress.life, rel=0.03) and by_strain.nesf == pytest.approx(
        by_stress.nesf, rel=3e-3
    )


def test_a_pulsating_cycle_by_hand():
    (peak, _), (amplitude, strain) = neuber(900), neuber(450)
    found = fepost.evaluate(axial([900, 0]), SAE_1045, "principal-strain", mean_stress="morrow")
    mean = peak - amplitude
    life = slow.life_where(lambda elastic, plastic: elastic * (1 - mean / SIGMA_F) + plastic - strain)
    assert (found.life, found.damage) == pytest.approx((life, 1e6 / life), rel=5e-3)
    assert (found.true_peak_stress, found.true_mean_stress) == pytest.approx((peak, mean), abs=0.6)
    assert (found.strain_amplitude, found.plastic_strain_amplitude) == pytest.approx(
        (strain, strain - amplitude / E), abs=4e-6
    )


@pytest.mark.parametrize(("criterion", "options"), FORMS)
def test_the_nesf_is_the_load_at_which_the_damage_is_1(criterion, options):
    elastic = np.array([CASES["box"]["elastic_stress"][::2], CASES["in phase"]["elastic_stress"]]) + stress(xx=100)
    elastic = np.concatenate([elastic, [CASES["tension at R = 0"]["elastic_stress"] * -0.01]])
    found = fepost.evaluate(elastic, SAE_1045, criterion, repeats=3e4, **options)
    at_limit = fepost.evaluate(elastic / found.nesf[:, None, None], SAE_1045, criterion, repeats=3e4, **options)
    assert at_limit.damage == pytest.approx(1, rel=0.01) and at_limit.nesf == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize(("criterion", "options"), FORMS)
def test_the_life_does_not_depend_on_the_axes_the_samples_or_the_counting(criterion, options):
    box = CASES["box"]["elastic_stress"]
    life = fepost.evaluate(box, SAE_1045, criterion, **options).life
    assert fepost.evaluate(turned(box[::8], rotations(3)), SAE_1045, criterion, **options).life == pytest.approx(
        life, rel=0.015
    )
    cycle = sinusoid(xx=500, xy=200) + stress(xx=200, xy=80)
    counted = fepost.evaluate(fepost.Block(cycle, counting="rainflow"), SAE_1045, criterion, **options)
    assert counted.life == pytest.approx(fepost.evaluate(cycle, SAE_1045, criterion, **options).life, rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*second run")
@pytest.mark.parametrize(("criterion", "options"), FORMS)
def test_straight_paths_agree_with_the_general_search(criterion, options):
    """A faint static stress in another direction takes a node off the straight path."""
    rng = np.random.default_rng(0)
    unit = np.array([[stress(xx=1)], [stress(xy=0.6)], [stress(xx=-1, yy=-0.3)], [stress(xx=1, yy=0.5, zz=0.2)]])
    blocks = [
        fepost.Block(unit, loads=rng.normal(100, 250, (150, 1)), repeats=30),
        fepost.Block(unit * 1000, ratio=0.2, repeats=50),
        fepost.Block(unit, loads=rng.normal(-300, 150, (60, 1)), residue="half"),
    ]
    for own in (blocks, blocks[:1]):
        straight = fepost.evaluate(own, SAE_1045, criterion, **options)
        general = fepost.evaluate(
            [replace(b, static=stress(yz=0.2, xx=0.1)) for b in own], SAE_1045, criterion, **options
        )
        for name in ("damage", "nesf", "strain_amplitude", "plastic_strain_amplitude", "true_peak_stress"):
            assert getattr(straight, name) == pytest.approx(
                getattr(general, name), rel=0.012 if name == "damage" else 4e-3
            ), name


def test_an_overload_acts_on_the_blocks_after_it_and_with_later_runs_on_all():
    small, overload = fepost.Block(axial([250, -250]), repeats=1e5), fepost.Block(axial([-1000, 0]), repeats=1)

    def damage(levels, places):
        (high, longest), (_, shortest) = masing(levels)[places]
        return 1e5 / slow.swt_life(high, (longest - shortest) / 2)

    def of_small(found, block):
        return found.damage * (1 - found.transition_share) * found.block_share[block]

    alone, after = damage([250, -250] * 2, [2, 3]), damage([-1000, 0, *[250, -250] * 2], [4, 5])
    assert after > 2 * alone
    assert of_small(fepost.evaluate([overload, small], SAE_1045, "swt"), 1) == pytest.approx(after, rel=0.02)
    with pytest.warns(fepost.InputWarning, match="later_runs = true"):
        assert of_small(fepost.evaluate([small, overload], SAE_1045, "swt"), 0) == pytest.approx(alone, rel=0.02)
    assert of_small(fepost.evaluate([small, overload], SAE_1045, "swt", later_runs=True), 0) == pytest.approx(
        after, rel=0.02
    )


@pytest.mark.slow
@pytest.mark.parametrize("criterion", ["swt", "brown-miller"])
def test_counting_on_planes_against_a_plain_count(criterion):
    elastic = np.random.default_rng(3).normal(0, 1, (24, 6)) * stress(xx=300, yy=120, xy=150) + stress(xx=150)
    true = fepost.notch_response(elastic, SAE_1045)
    found = fepost.evaluate(fepost.Block(true.stress, strain=true.strain, counting="rainflow"), SAE_1045, criterion)

    def damage(turn):
        return slow.counted_damage(criterion, true.stress, true.strain, *Rotation.from_rotvec(turn).as_matrix()[:2])

    starts = Rotation.from_matrix(rotations(250, seed=1)).as_rotvec()
    best = starts[np.argsort([-damage(turn) for turn in starts])[:3]]
    greatest = max(-minimize(lambda turn: -1e5 * damage(turn), start, method="Nelder-Mead").fun / 1e5 for start in best)
    first, normal = np.cross(found.plane_normal, [0.3, 0.5, 0.8]), found.plane_normal
    directions = Rotation.from_rotvec(np.outer(np.radians(np.arange(0, 180, 0.5)), normal)).apply(
        first / np.linalg.norm(first)
    )
    on_ours = max(slow.counted_damage(criterion, true.stress, true.strain, normal, own) for own in directions)
    assert found.damage == pytest.approx(on_ours, rel=0.01) and found.damage > 0.99 * greatest


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*second run")
@pytest.mark.parametrize("criterion", ["brown-miller", "swt"])
def test_long_histories_against_a_dense_search_in_full(criterion):
    road = yielding_road(13_000, 2, seed=4)
    for blocks in (
        [road],
        [
            replace(road, loads=road.loads[:3000], static=stress(xx=200)),
            replace(road, loads=road.loads[:9], counting="cycle"),
        ],
    ):
        found, best = fepost.evaluate(blocks, SAE_1045, criterion), dense(blocks, SAE_1045, criterion)
        assert found.nesf == pytest.approx(best.nesf, rel=0.01) and found.damage == pytest.approx(best.damage, rel=0.03)
        assert found.strain_amplitude == pytest.approx(best.strain_amplitude, rel=0.01)


@pytest.mark.parametrize("criterion", STRAIN_CRITERIA)
@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
def test_nodes_without_stress_without_a_cycle_and_far_from_the_usual(criterion, counting):
    sizes = [0, np.nan, 1e-9, 1e-3, 1, 100]
    cycles = np.array(
        [size * (sinusoid(8, xx=300) + sinusoid(8, 1.0, xy=100)) for size in sizes] + [sinusoid(8) + stress(xx=200)]
    )
    found = fepost.evaluate(fepost.Block(cycles, counting=counting, repeats=1e5), SAE_1045, criterion)
    assert (
        found.nesf[0] == 0
        and found.nesf[-1] < 0.02
        and found.damage[[0, -1]].tolist() == [0, 0]
        and np.isnan(found.nesf[1])
    )
    assert found.nesf[2:-1] / sizes[2:] == pytest.approx(found.nesf[4], rel=3e-3)
    assert found.true_peak_stress[-1] == pytest.approx(neuber(200)[0], rel=3e-3)


def test_a_cycle_in_compression_does_no_damage_by_swt_until_it_yields_enough():
    def excess(load):
        (peak, _), (amplitude, strain) = neuber(300 * load), neuber(100 * load)
        return max(2 * amplitude - peak, 1e-9) * strain - SIGMA_F * 2e6**B * (SIGMA_F / E * 2e6**B + EPS_F * 2e6**C)

    found = fepost.evaluate(axial([-100, -300]), SAE_1045, "swt")
    assert found.damage < 1e-20 and found.safety_factor == pytest.approx(brentq(excess, 1, 10), rel=3e-3)


def test_the_default_criterion_follows_the_material_and_the_options():
    cycle, both = sinusoid(xx=400, xy=200), replace(SAE_1045, fatigue_limit=300, torsion_limit=190)
    life = fepost.evaluate(cycle, SAE_1045, "brown-miller").life
    assert fepost.evaluate(cycle, SAE_1045).life == fepost.evaluate(cycle, both, correction="neuber").life == life
    assert fepost.evaluate(cycle, both).life is None
    job = fepost.Job(results="a.frd", material=SAE_1045, analyses=[fepost.Analysis(surface_only=True)])
    assert (job.analyses[0].name, job.analyses[0].surface_only) == ("brown_miller", True)


def test_a_users_criterion_may_name_strains():
    def own_fatemi_socie(plane, material):
        in_tension = (1 + material.poisson_ratio) * material.elastic_strain + 1.5 * material.plastic_strain
        right = in_tension * (1 + material.stress_amplitude / material.yield_strength / 2)
        return math.sqrt(plane.shear_strain_amplitude * max(1 + plane.normal_max / material.yield_strength, 0) / right)

    cycle, options = CASES["in phase"]["elastic_stress"], {"critical_plane": "greatest-shear", "repeats": 1e4}
    own, built_in = (fepost.evaluate(cycle, SAE_1045, name, **options) for name in (own_fatemi_socie, "fatemi-socie"))
    assert (own.life, own.nesf) == pytest.approx((built_in.life, built_in.nesf), rel=5e-3)


TRUE = CASES["tension"]


@pytest.mark.parametrize(
    ("make", "keys", "message"),
    [
        (lambda: TRUE["stress"], {"rule": "sequence"}, "goes with Miner's rule and not with sequence"),
        (lambda: TRUE["stress"], {"rule": "critical-energy"}, "goes with Miner's rule"),
        (lambda: fepost.Block(TRUE["stress"], counting="rainflow", gate=0.1), {}, "takes no gate"),
        (lambda: TRUE["stress"], {"correction": "none"}, "needs the true strain"),
        (lambda: TRUE["stress"], {"criterion": "findley"}, "such as brown-miller"),
        (lambda: TRUE["stress"], {"criterion": "findley", "correction": "glinka"}, "an option of strain-life"),
        (lambda: fepost.Block(TRUE["stress"], strain=TRUE["strain"]), {"correction": "neuber"}, "not corrected again"),
        (
            lambda: fepost.Block(TRUE["stress"], strain=TRUE["strain"]),
            {"criterion": "findley"},
            "no use for a block's strain",
        ),
        (lambda: fepost.Block(TRUE["stress"], strain=TRUE["strain"], scale=2), {}, "scale does not go with strain"),
        (lambda: fepost.Block(TRUE["stress"], strain=100 * TRUE["strain"]), {}, "as if it were in percent"),
        (lambda: fepost.Block(1e6 * TRUE["stress"], strain=TRUE["strain"]), {}, "in the same unit"),
        (lambda: fepost.Block(TRUE["stress"], strain=TRUE["strain"][:3]), {}, "strain has the shape"),
        (
            lambda: [fepost.Block(TRUE["stress"], strain=TRUE["strain"]), fepost.Block(TRUE["stress"])],
            {},
            "block 2: it has no strain",
        ),
    ],
)
def test_refusals(make, keys, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.evaluate(make(), SAE_1045, **keys)
