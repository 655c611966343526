"""Checks of a strain-life result: how often its loading is applied, and how far the notch rules reach."""

from dataclasses import replace

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.diagnostics.plastic_zone import LARGE, section_stress
from fepost.diagnostics.solved import Solved
from fepost.loading.static import at_load
from fepost.material.strain_life import cyclic_curve
from fepost.mesh.results import Results
from fepost.notices import Notice, void, void_if, warning
from fepost.plasticity.notch_rules import EXTENDED_NEUBER, NEUBER, notch_rule, pieces_of
from fepost.solvers.method import Method

_MOST_BY_MEAN_STRESS = 1000.0
"""No residual stress shortens a life by more than this factor."""
_GREATEST_STRAIN = 0.05
_LARGE_FOR_EXTENDED = 1.2
_NOTABLE_PLASTIC_SHARE = 0.02
YIELDING_GUESSED = warning(
    "yielding-guessed",
    "the results have no plastic strain, and are taken as elastic-plastic since their strain is off Hooke's law. "
    'If they are, state correction = "none". If not, check youngs_modulus and the regions.',
)


def strain_life_notices(solved: Solved) -> list[Notice]:
    """The checks that need no job, so that `evaluate` makes them too."""
    return [] if solved.method.takes_strain else [*_later_runs(solved), *_first_run(solved), *_applied_once(solved)]


def if_elastic(solved: Solved) -> list[Notice]:
    """Void the guess that results are elastic-plastic, where they would fail the check if they were elastic."""
    if not solved.method.takes_strain:
        return []
    elastic = replace(solved, stress=solved.stress[:1])
    broken = elastic.compare(solved.method.changed(correction=NEUBER), solved.passes)[1]
    text = f"{YIELDING_GUESSED.text} As elastic results, they fail the check at {{place}}."
    return solved.notices(YIELDING_GUESSED.code, broken, broken, text)


def _later_runs(solved: Solved) -> list[Notice]:
    """The damage is that of the first run. In later ones, the first blocks meet the residual stress of the last."""
    method, damage = solved.method, solved.evaluation.damage
    is_settled = len(method.programme) == 1 and method.programme[0].residue != "half"
    if is_settled or "later_runs" in method.options:
        return []
    assert damage is not None
    chosen = (solved.matters(solved.evaluation.nesf) & (damage < 1)) | solved.fails_with(cycles=_MOST_BY_MEAN_STRESS)
    worse, broken = solved.compare(method.changed(later_runs=True), chosen)
    # A safety factor and a damage of 1 are for the one run that the job states.
    goes_on = solved.check is not None and bool(solved.check.min_life or (solved.check.max_damage or 1) < 1)
    text = (
        "at {place}, a second run of the programme does more damage than the first, since its end leaves a "
        "residual stress to its start. For a life of many runs, add later_runs = true to the analysis."
    )
    return solved.notices("later-runs", worse | broken, broken & goes_on, text)


def _first_run(solved: Solved) -> list[Notice]:
    """The part has to survive its first run too, in which no late overload has left a helpful residual stress."""
    method, later = solved.method, solved.evaluation.damage
    if not method.options.get("later_runs"):
        return []
    chosen = solved.fails_with(cycles=_MOST_BY_MEAN_STRESS)
    if not chosen.any():
        return []
    first, share = solved.again(method.changed(later_runs=False), chosen), min(solved.allowed_damage, 1.0)
    assert first.damage is not None and later is not None
    with np.errstate(invalid="ignore"):
        broken = chosen & ~solved.keeps(first.nesf, share * first.damage + (1 - share) * later)
    text = (
        "at {place}, later_runs = true leaves out a first run that does more damage, and with it the check fails. "
        "Leave later_runs out."
    )
    return solved.notices("later-runs", broken, broken, text)


def _applied_once(solved: Solved) -> list[Notice]:
    stages, check = solved.method.programme, solved.check
    if not (check and check.min_safety_factor and solved.passes.any()) or not all(
        s.rainflow and s.repeats is None for s in stages
    ):
        return []
    text = "the safety factor is for one pass of the history. State in repeats how many the part must bear."
    return [void("history-applied-once", text)]


def notch_notices(solved: Solved, field: Results, local: Results, peaks: Floats, hot_sites: Ints) -> list[Notice]:
    """Check the elastic stress that is corrected.

    `peaks` are its greatest von Mises values at the load that the check asks for, by site of the `field`.
    """
    hot_sites, found = hot_sites[np.isin(hot_sites, solved.rows)], []
    highest = solved.rows[peaks[solved.rows].argmax()]
    for site in (highest, *hot_sites):
        if found := _beyond_the_curve(solved, field, int(site), peaks[site]):
            break
    return found + _large_zones(solved, local, peaks, hot_sites)


def _corrected(method: Method, elastic: float) -> tuple[float, float]:
    """Give the true stress and the plastic strain on first loading."""
    rule = notch_rule(method.options["correction"], method.options.get("limit_load_factor"))
    kinks, on_stress, on_plastic = pieces_of(cyclic_curve(method.material), rule)
    beyond = np.maximum(elastic - kinks, 0)
    return float(elastic + beyond @ on_stress), float(beyond @ on_plastic)


def _at_load(solved: Solved) -> str:
    return " at the load that min_safety_factor asks for" if solved.required_load > 1 else ""


def _beyond_the_curve(solved: Solved, field: Results, site: int, peak: float) -> list[Notice]:
    method = solved.method.at_row(site)
    stress, plastic = _corrected(method, peak)
    strain = stress / cyclic_curve(method.material).youngs_modulus + plastic
    if strain <= _GREATEST_STRAIN and stress <= (method.material.ultimate_strength or np.inf) * (1 + strain):
        return []
    text = (
        f"at {field.site_name(site)}, the notch rule gives a true stress of {stress:.4g} and a strain of "
        f"{strain:.1%}{_at_load(solved)}. That is beyond the cyclic curve, and the part may break in the first cycle."
    )
    return [void_if(solved.check is not None, "above-ultimate", text)]


def _large_zones(solved: Solved, local: Results, peaks: Floats, hot_sites: Ints) -> list[Notice]:
    """Name the hot spot whose section is nearest to yield, so that a support does not hide a notch."""
    most = _LARGE_FOR_EXTENDED if solved.method.options["correction"] == EXTENDED_NEUBER else LARGE
    shares = {int(site): _section_share(solved, local, int(site), peaks[site], most) for site in hot_sites}
    site = max(shares, key=shares.__getitem__, default=None)
    if site is None or shares[site] <= most:
        return []
    remedy = "" if most > LARGE else f'use correction = "{EXTENDED_NEUBER}" with its limit_load_factor, or '
    text = (
        f"the whole section through {local.site_name(site)} bears {shares[site]:.0%} of the cyclic yield stress"
        f"{_at_load(solved)}. The notch rule needs a small plastic zone, and may understate the strain: "
        f"{remedy}solve the cycle with plasticity."
    )
    return [void_if(solved.check is not None, "large-plastic-zone", text)]


def _section_share(solved: Solved, local: Results, site: int, peak: float, most: float) -> float:
    """Give the stress in a site's section over the yield stress, or 0 if the site itself hardly yields."""
    method, load = solved.method.at_row(site), solved.required_load
    curve = cyclic_curve(method.material)
    yields = _corrected(method, peak)[1] > _NOTABLE_PLASTIC_SHARE * peak / curve.youngs_modulus
    if not yields or peak <= most * curve.yield_stress:
        return 0.0
    if method.holds_static:
        stresses = [section_stress(local, at_load(method.programme, own), site) for own in {1.0, load}]
        return max(stresses) / curve.yield_stress
    return load * section_stress(local, method.programme, site) / curve.yield_stress
