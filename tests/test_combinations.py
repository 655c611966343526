"""Every cell of docs/combinations.md holds: a pair gives the result of a closed form, or is refused by name.

The model is a bar under uniform uniaxial stress. Averaging changes nothing there, and each criterion gives the S-N or
strain-life curve back, so only the rule's sum is left to work out.
"""

import itertools
import math
import re

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq

import fepost
from fepost.criteria.registry import CRITERIA
from fepost.rules.registry import RULES
from tests.support.places import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::fepost.InputWarning")]

TENSION, TORSION, ULTIMATE, KNEE, SLOPE = 100, 65, 1000, 1e6, 5
STEEL = fepost.Material(
    fatigue_limit=TENSION,
    torsion_limit=TORSION,
    pulsating_limit=85,
    ultimate_strength=ULTIMATE,
    knee_cycles=KNEE,
    slope=SLOPE,
    slope_after_knee=SLOPE,
    poisson_ratio=0.3,
    group="steel",
)
YOUNG, STRENGTH, DUCTILITY, B, C = 2e5, 570, 0.008, -0.12, -0.6
DUCTILE_STEEL = fepost.Material(
    youngs_modulus=YOUNG,
    fatigue_strength_coefficient=STRENGTH,
    fatigue_strength_exponent=B,
    fatigue_ductility_coefficient=DUCTILITY,
    fatigue_ductility_exponent=C,
    ultimate_strength=ULTIMATE,
    group="steel",
)
STRAIN_LIFE = ("brown-miller", "fatemi-socie", "swt", "principal-strain")
WELD_CURVE = {"range": 2 * TENSION, "cycles": KNEE, "slope": SLOPE, "slope_after_knee": SLOPE, "like": "DNV"}

SIDE, RADIUS, PRELOAD = 10, 1, 80
WEIBULL, SPECIMEN_SIZE = 10, 500
BAR_SIZE = {"volume": 2 * SIDE**3, "area": 10 * SIDE**2}
MARIN, SEQUENCE, ALPHA = 3, 10, 1
RULE_OPTIONS = {
    "marin": {"exponent": MARIN},
    "sequence": {"exponent": SEQUENCE},
    "critical-energy": {"alpha": ALPHA, "shear_ultimate_strength": 700, "plane": [1, 0, 0]},
}

LOW, HIGH, REPEATS = 150, 200, 1e4
RMS, HERTZ, SECONDS, SAMPLES, CYCLES_IN_RECORD = 80, 100, 400, 2**13, 250
PSD = {"psd": [[90, RMS**2 / 20], [110, RMS**2 / 20]], "channels": {"load": 1}, "duration": SECONDS}
RAYLEIGH = RMS * np.sqrt(-2 * np.log(1 - (np.arange(CYCLES_IN_RECORD) + 0.5) / CYCLES_IN_RECORD))
NARROW_BAND = RAYLEIGH, np.full(CYCLES_IN_RECORD, HERTZ * SECONDS / CYCLES_IN_RECORD)
ONE_LEVEL, TWO_LEVELS = ([HIGH], [REPEATS]), ([LOW, HIGH], [3 * REPEATS, REPEATS])
LOADINGS = {
    "one cycle": ([{"ratio": -1, "scale": HIGH, "repeats": REPEATS}], ONE_LEVEL),
    "blocks": ([{"ratio": -1, "scale": a, "repeats": n} for a, n in zip(*TWO_LEVELS, strict=True)], TWO_LEVELS),
    "rainflow": ([{"loads": {"load": [HIGH, -HIGH, *[LOW, -LOW] * 3]}, "repeats": REPEATS}], TWO_LEVELS),
    "histogram": ([{"histogram": [[2 * a, 0, n] for a, n in zip(*TWO_LEVELS, strict=True)]}], TWO_LEVELS),
    "envelope": (
        [{"counting": "envelope", "channels": {"load": {"frame": 1, "min": -HIGH, "max": HIGH}}, "repeats": REPEATS}],
        ONE_LEVEL,
    ),
    "PSD by estimator": ([PSD], NARROW_BAND),
    "PSD simulated": ([PSD], NARROW_BAND),
    "sine": ([{"sine": [[HERTZ, HIGH]], "channels": {"load": 1}, "duration": REPEATS / HERTZ}], ONE_LEVEL),
}
"""Each loading's blocks, and the amplitudes and counts of its fully reversed cycles in rising order."""
ESTIMATOR_KEYS = {
    "PSD by estimator": {"estimator": "dirlik", "verify": False},
    "PSD simulated": {"estimator": "simulate", "samples": SAMPLES, "verify": False},
}

KIND_OF = {
    **dict.fromkeys([*CRITERIA, "weld"], "method"),
    **dict.fromkeys(LOADINGS, "loading"),
    **dict.fromkeys(["ball", "disc", "point", "line", "fkm"], "averaging"),
    **dict.fromkeys(RULES, "rule"),
    "hold_static": "hold_static",
    "weakest_link": "weakest_link",
}
NAMES_IN_MESSAGES = {"PSD by estimator": "estimator", "PSD simulated": "rainflow"}


def cells():
    """List the row, the column and the word of each cell. A row with several names gives a cell for each."""
    found = []
    for table in re.findall(r"(?m)(?:^\|.*\n)+", (ROOT / "docs" / "combinations.md").read_text("utf-8")):
        head, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        for names, *words in rows:
            for name, (column, word) in itertools.product(names.split(", "), zip(head[1:], words, strict=True)):
                found.append((name.strip("`"), column.strip("`"), word))
    return found


def pairs_marked(word):
    return pytest.mark.parametrize(("row", "column"), [cell[:2] for cell in cells() if cell[2] == word])


def choices_of(row, column):
    """Fill in what a cell leaves open. A rule gets two blocks, since most rules agree on one."""
    stated = {KIND_OF[row]: row, KIND_OF[column]: column}
    loading = "blocks" if "rule" in stated else "one cycle"
    method = "max-principal" if "hold_static" in stated else "findley"
    return {"method": method, "loading": loading, "rule": "miner"} | stated


def bar():
    """Two cubes in a row, under a unit stress along it. A weld's toe runs across the top between them."""
    points = SIDE * np.array([(x, y, z) for x in range(3) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
    stress = np.tile([1.0, 0, 0, 0, 0, 0], (len(points), 1))
    cubes = [("hexahedron", np.array([range(8), range(4, 12)]))]
    return meshio.Mesh(points, cubes, point_data={"stress": stress}, point_sets={"TOE": np.array([6, 7])})


def measure_of_size(method):
    return "area" if method == "idd" else "volume"


def assess(method, loading, rule, averaging=None, hold_static=None, weakest_link=None):
    keys, static = dict(ESTIMATOR_KEYS.get(loading, {})), None
    if rule != "miner":
        keys |= {"rule": rule} | ({} if method == "weld" else RULE_OPTIONS.get(rule, {}))
    if averaging:
        keys["averaging"] = {"kind": averaging} | ({} if averaging == "fkm" else {"radius": RADIUS})
    if weakest_link:
        keys["weakest_link"] = {"exponent": WEIBULL, measure_of_size(method): SPECIMEN_SIZE, "symmetry": []}
    if hold_static:
        keys["hold_static"], static = True, {"frame": 1, "scale": PRELOAD}
    if hold_static and method == "max-principal":
        keys["mean_stress"] = "goodman"
    if method == "gough-pollard":
        keys["plane"] = [1, 0, 0]
    blocks = [fepost.Block(**block, static=static) for block in LOADINGS[loading][0]]
    if method == "weld":
        weld = fepost.Weld(name="cell", toe="TOE", method="nominal", curve=WELD_CURVE, **keys)
        return fepost.run(fepost.Job(results=bar(), blocks=blocks, welds=[weld]), threads=1)
    material, analysis = DUCTILE_STEEL if method in STRAIN_LIFE else STEEL, fepost.Analysis(method, name="cell", **keys)
    return fepost.run(fepost.Job(results=bar(), material=material, blocks=blocks, analyses=[analysis]), threads=1)


def strain_life(amplitude, mean):
    """Neuber's rule keeps σ·ε, and the cyclic curve goes through the points of the strain-life curve."""
    reversals = np.logspace(-4, 40, 4000)
    stress = STRENGTH * reversals**B
    log_elastic = np.log(YOUNG * stress * (stress / YOUNG + DUCTILITY * reversals**C)) / 2

    def on_curve(values, elastic):
        return np.exp(np.interp(-np.log(elastic), -log_elastic, np.log(values)))

    # With a mean this is swt, whose σmax·εa is that of a reversed cycle times σmax/σa.
    peak_ratio = on_curve(stress, amplitude + mean) / on_curve(stress, amplitude)
    return on_curve(reversals, amplitude * np.sqrt(peak_ratio)) / 2


def reversed_amplitude(method, amplitude, mean):
    """Give the amplitude at which the S-N curve has this cycle's life."""
    if method == "mcdiarmid":
        return amplitude * TENSION / (2 * TORSION) / (1 - amplitude / (4 * ULTIMATE))
    if method == "mcdiarmid-max":
        return amplitude * TENSION / (2 * TORSION) / np.sqrt(1 - amplitude / (2 * ULTIMATE))
    if not mean:
        return amplitude
    if method == "findley":
        ratio = 2 * TORSION / TENSION
        k = (ratio - 1) / math.sqrt(2 * ratio - ratio**2)
        return (k * (amplitude + mean) + np.hypot(amplitude, k * (amplitude + mean))) / (k + math.hypot(1, k))
    if method == "crossland":
        return amplitude + (1 - TENSION / TORSION / math.sqrt(3)) * mean
    assert method in ("max-principal", "idd"), "only these follow Goodman's line"
    return amplitude / (1 - mean / ULTIMATE)


def life(method, amplitude, mean):
    return KNEE * (TENSION / reversed_amplitude(method, amplitude, mean)) ** SLOPE


def miner_nesf(method, amplitudes, mean, counts):
    """Find the factor by which amplitudes and mean must be divided for Σ n/N = 1."""

    def excess(nesf):
        return np.sum(counts / life(method, amplitudes / nesf, mean / nesf)) - 1

    # At the lower end the terms in σᵤ are still below 1, so that every life exists.
    return brentq(excess, (np.max(amplitudes) + mean) / ULTIMATE, 100)


def exhaustion(method, loading, rule, mean, load, factor):
    """The rule's sum over its limit, at `load` times the amplitudes and `factor` times the counts. 1 is failure."""
    stress, counts = np.array(LOADINGS[loading][1], float) * [[load], [factor]]
    if method in STRAIN_LIFE:
        return np.sum(counts / strain_life(stress, mean))
    if rule == "critical-energy":
        power = ALPHA + 1
        levels = (stress + mean) / (TENSION**power + mean**power) ** (1 / power)
        return np.sum((levels * (counts / KNEE) ** (1 / SLOPE)) ** power) + (mean / ULTIMATE) ** power
    amplitudes, peaks = reversed_amplitude(method, stress, mean), (stress + mean) / ULTIMATE
    lives = life(method, stress, mean)
    damages = counts / lives
    if rule == "marin":
        return np.sum(counts * (amplitudes / amplitudes[-1]) ** MARIN) / lives[-1]
    if rule == "pavlov":
        return np.sum(damages * (1 - peaks)) / (1 - peaks[-1])
    if rule == "serensen-kogaev":
        counted = amplitudes > TENSION / 2
        middle = np.average(amplitudes[counted], weights=counts[counted])
        return damages[amplitudes > TENSION].sum() / max((middle - TENSION / 2) / (amplitudes[-1] - TENSION / 2), 0.1)
    if rule == "sequence" and loading in ("rainflow", "PSD simulated"):
        return np.average((counts.sum() / lives) ** (SEQUENCE / SLOPE), weights=counts)
    if rule == "sequence":
        ages = counts[::-1].cumsum()[::-1]
        at_starts = [miner_nesf(method, a, mean, age) for a, age in zip(stress, ages, strict=True)]
        at_ends = [miner_nesf(method, a, mean, age) for a, age in zip(stress[:-1], ages[1:], strict=True)]
        return np.sum(np.power(at_starts, SEQUENCE)) - np.sum(np.power(at_ends, SEQUENCE))
    if rule == "complex":
        return peaks[-1] + miner_nesf(method, stress, mean, counts)
    return damages.sum()


def nesf_and_damage(method, loading, rule, hold_static=None, **_):
    case = method, loading, rule, PRELOAD if hold_static else 0
    load = brentq(lambda load: exhaustion(*case, load, 1) - 1, 0.5, 2.5)
    log_factor = brentq(lambda log_factor: exhaustion(*case, 1, math.exp(log_factor)) - 1, -4, 5)
    return 1 / load, math.exp(-log_factor)


def test_the_page_has_every_choice_and_only_two_words():
    rows, columns, words = map(set, zip(*cells(), strict=True))
    assert rows | columns == set(KIND_OF) - {"static"}
    assert words == {"yes", "refused"}


@pairs_marked("yes")
def test_a_pair_marked_yes_gives_the_closed_form(row, column):
    choices = choices_of(row, column)
    assessment, (nesf, damage) = assess(**choices), nesf_and_damage(**choices)
    # A simulated record scatters, and Dirlik's amplitudes are only nearly Rayleigh's.
    tolerance = {"PSD simulated": 0.05, "PSD by estimator": 0.01}.get(choices["loading"], 0.002)
    where = [6, 7] if choices["method"] == "weld" else slice(None)
    assert assessment["cell"].nesf[where] == pytest.approx(nesf, rel=tolerance)
    assert assessment["cell"].damage[where] == pytest.approx(damage, rel=SLOPE * tolerance)
    if "weakest_link" in choices:
        risk = nesf**WEIBULL * BAR_SIZE[measure_of_size(choices["method"])] / SPECIMEN_SIZE
        assert assessment.part_failures["cell"].probability == pytest.approx(1 - 2**-risk, rel=WEIBULL * tolerance)


@pairs_marked("refused")
def test_a_pair_marked_refused_is_refused_by_name(row, column):
    with pytest.raises(fepost.InputError) as refusal:
        assess(**choices_of(row, column))
    # A weld has no such key at all, so its refusal names the key and not the value.
    names = [KIND_OF[column]] if row == "weld" else [NAMES_IN_MESSAGES.get(name, name) for name in (row, column)]
    cause = str(refusal.value).partition(". ")[0]
    assert any(re.search(rf"\b{name}\b", cause) for name in names), cause
