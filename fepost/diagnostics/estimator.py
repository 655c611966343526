"""The check of a spectral estimator against a simulation, and of a simulation against its own scatter."""

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.diagnostics.solved import Solved
from fepost.loading.vibration.simulation import PIECES, lines_in_record, piece_of, scatter_of
from fepost.notices import Notice, void_if
from fepost.solvers.evaluation import Fields
from fepost.solvers.method import Method
from fepost.spectral.registry import SIMULATE

UNSAFE_LOAD = 1.3
"""A node is simulated if it would fail the check at so many times the load. No estimate was found to lack as much."""
_SAMPLES_WITHOUT_PLANES = 2**17
"""Such criteria count more slowly."""
ENOUGH_LINES = 64
"""With fewer sines in a record, its pieces are alike, and no longer show its scatter."""
FEWEST_LINES = 8
"""With fewer, a record cannot even tell whether an estimator is unsafe."""


def simulation_check(solved: Solved, spots: Bools) -> tuple[Fields, list[Notice]]:
    """Simulate the hot spots, and each node whose pass may rest on the estimator. The fields are NaN elsewhere."""
    method, evaluation = solved.method, solved.evaluation
    has_psd = any(stage.is_random for stage in method.programme)
    if not (has_psd and method.options.get("verify", True) and evaluation.damage is not None):
        return {}, []
    if method.options["estimator"] == SIMULATE:
        nesf, damage = _scatter(solved, method, spots)
        return {"simulation_scatter": damage}, _too_short(solved, nesf, damage)
    is_narrow = solved.fails_with(load=UNSAFE_LOAD) & solved.all_pass
    chosen, simulation = spots | is_narrow, _simulation(method)
    found = solved.again(simulation, chosen)
    assert found.damage is not None or not chosen.any()
    damage = found.nesf if found.damage is None else found.damage
    broken = chosen & solved.passes & ~solved.keeps(found.nesf, damage)
    of_nesf, scatter = _scatter(solved, simulation, spots | _worst(solved, broken))
    with np.errstate(invalid="ignore"):
        is_unsafe = (damage * (1 - scatter) > evaluation.damage) & (found.nesf * (1 - of_nesf) > evaluation.nesf)
    fields = {"simulated_nesf": found.nesf, "simulated_damage": damage, "simulation_scatter": scatter}
    lines = _lines(solved, simulation, is_narrow)
    if not broken.any() and (unchecked := lines < FEWEST_LINES).any():
        return fields, solved.notices("simulation-scatter", unchecked, unchecked, coarse_text("{place}", lines.min()))
    if not (broken | is_unsafe).any():
        return fields, []
    place = solved.worst_of(shown := broken if broken.any() else is_unsafe)
    text = unsafe_text(
        method.options["estimator"],
        solved.place(shown),
        (evaluation.nesf[place], evaluation.damage[place]),
        (found.nesf[place], damage[place], scatter[place]),
    )
    return fields, [void_if(broken.any(), "estimator-unsafe", text)]


def coarse_record(solved: Solved) -> list[Notice]:
    """Look for nodes whose resonance is too narrow for the length of the simulated record."""
    method = solved.method
    if method.options.get("estimator") != SIMULATE:
        return []
    lines = _lines(solved, method, np.ones(len(solved.rows), bool))
    is_coarse = lines < ENOUGH_LINES
    suspect, broken = is_coarse & solved.matters(solved.evaluation.nesf), solved.fails_with(load=lacking_load(lines))
    fewest = lines[suspect | broken].min(initial=np.inf)
    return solved.notices("simulation-scatter", suspect, broken, coarse_text("{place}", fewest))


def _lines(solved: Solved, simulation: Method, chosen: Bools) -> Floats:
    return solved.at(chosen, lambda frames: lines_in_record(frames, simulation.programme), np.inf, samples=1)


def lacking_load(lines: Floats) -> Floats:
    """Bound the factor by which a record of so many sines understates the load. Under one, it may miss the peak."""
    return np.where(lines < ENOUGH_LINES, 1 + 8 / lines, 1.0)


def coarse_text(place: str, lines: float) -> str:
    return (
        f"the simulated record is too short for the resonance at {place}, and lacks its high peaks. Take "
        f"{ENOUGH_LINES / lines:.2g} times as many samples, or leave out modes and frequencies that add no stress."
    )


def unsafe_text(name: str, place: str, estimated: tuple[float, float], simulated: tuple[float, float, float]) -> str:
    return (
        f"the estimator {name} is on the unsafe side at {place}: it gives a damage of {estimated[1]:.3g} "
        "and an NESF of "
        f"{estimated[0]:.3f}, where a simulation gives {simulated[1]:.3g} ± {simulated[2]:.0%} and {simulated[0]:.3f}. "
        'Use estimator = "simulate" or "narrow-band".'
    )


def _worst(solved: Solved, chosen: Bools) -> Bools:
    return np.asarray(chosen & (np.arange(len(chosen)) == solved.worst_of(chosen)))


def _simulation(method: Method) -> Method:
    options = {key: value for key, value in method.options.items() if key not in ("residue", "gate")}
    name = "findley" if method.criterion_name == "macha" else method.criterion_name  # macha cannot be counted
    if name.startswith("dang-van") or not method.criterion.has_plane:
        options.setdefault("samples", _SAMPLES_WITHOUT_PLANES)
    given = options | {"estimator": SIMULATE}, method.material, method.programme, method.strengths
    return Method(name, method.rule_name, *given)


def _scatter(solved: Solved, simulation: Method, chosen: Bools) -> tuple[Floats, Floats]:
    """Give that of the NESF and of the damage, from the pieces of the record."""
    found = np.full((2, len(chosen)), np.nan)
    if chosen.any():
        pieces = [solved.again(simulation.changed(piece_of(simulation.programme, k)), chosen) for k in range(PIECES)]
        for own, key in zip(found, ("nesf", "damage"), strict=True):
            own[chosen] = scatter_of(np.array([getattr(piece, key)[chosen] for piece in pieces]))
    return found[0], found[1]


def _too_short(solved: Solved, of_nesf: Floats, of_damage: Floats) -> list[Notice]:
    damage = solved.evaluation.damage
    if damage is None or np.isnan(of_damage).all():
        return []
    scatter = float(np.nanmax(of_damage))
    broken = solved.passes & ~solved.keeps(solved.evaluation.nesf * (1 + np.nanmax(of_nesf)), damage * (1 + scatter))
    return solved.notices("simulation-scatter", broken, broken, scatter_text("{place}", scatter))


def scatter_text(place: str, scatter: float) -> str:
    return (
        f"{place} keeps to the check by less than the simulation's scatter, which is {scatter:.0%} of the damage. "
        "Raise samples, for example to 4000000: four times as many halve the scatter."
    )
