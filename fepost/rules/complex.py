"""Instant or dynamic strength, creep and fatigue together. Mikhailov and Namestnikova, eqs. 141 to 149.

Λ = sup over time of (ΛD^q + ΛT^q + ΛN^q)^(1/q), where ΛN follows Miner's rule. `instants` gives the other two.
"""

import math
from typing import NamedTuple

from fepost.arrays import Floats
from fepost.errors import InputError, one_of, positive
from fepost.jit.kernel import inlined, internal, kernel
from fepost.jit.root import advanced, search_from
from fepost.loading.programme import block_places
from fepost.loading.spectrum import Spectrum
from fepost.material.material import Material
from fepost.notices import warning
from fepost.rules.instants import BLOCK, CREEP, CREEP_PER_PASS, FROM_PASS, INSTANT, TO_PASS, Creep, Instants
from fepost.rules.life_table import LifeTable
from fepost.rules.miner import miner_nesf, miner_sum
from fepost.rules.rule import Rule, Setting

TERMS = ("instant", "dynamic", "creep", "fatigue")
_IS_OUTDONE = 1
"""A column of `work`, after that for each block's creep."""

Worst = tuple[float, int, float, float, float]
"""Λ at an instant, its block, and its three terms."""


class Options(NamedTuple):
    q: float
    creep_slope: float
    instants: Floats
    """(nodes, rows, 6): see `instants`."""


def default_terms(material: Material) -> list[str]:
    return [
        "dynamic" if material.incubation_time else "instant",
        *(["creep"] if material.creep_time else []),
        "fatigue",
    ]


def complex_rule(setting: Setting) -> Rule:
    given = setting.options.get("terms", default_terms(setting.material))
    terms = {one_of("term", term, TERMS) for term in (given if isinstance(given, list | tuple) else [given])}
    if not terms or {"instant", "dynamic"} <= terms:
        raise InputError('terms must name at least one of creep, fatigue, and either "instant" or "dynamic".')
    q = positive("q", setting.options["q"], allow_infinite=True)
    if "fatigue" in terms:
        setting.curve()
    for number, stage in zip(block_places(setting.programme) + 1, setting.programme, strict=True):
        if stage.times is None and terms & {"dynamic", "creep"}:
            raise InputError(
                f"the rule complex needs times, and block {number} has none that rise. "
                "Give it the duration of one pass, or times with one value for each sample. "
                'A histogram or a sine cannot have them: there, leave "creep" and "dynamic" out of terms.'
            )
    creep = Creep(*map(setting.needed, ("creep_strength", "creep_time", "creep_slope"))) if "creep" in terms else None
    ultimate = setting.needed("ultimate_strength") if terms & {"instant", "dynamic"} else math.inf
    incubation = setting.needed("incubation_time") if "dynamic" in terms else 0.0
    open_ended = creep and any(not stage.repeats and not stage.rainflow for stage in setting.programme)
    text = "a block without repeats creeps for knee_cycles passes. If it is one hold, add repeats = 1."
    instants = Instants(setting.programme, setting.repeats, ultimate, incubation, creep)
    return Rule(
        notices=(warning("creep-repeats", text),) if open_ended and setting.material.knee_cycles else (),
        accumulate=complex_sum,
        options_at=lambda frames: Options(q, creep.slope if creep else 1.0, instants(frames)),
        has_static_terms=True,
        uses_criterion="fatigue" in terms,
        uses_cycles="fatigue" in terms,
    )


@inlined
def _norm(q: float, a: float, b: float, c: float) -> float:
    top = max(a, b, c)
    if q == math.inf or not 0 < top < math.inf:
        return top
    return top * math.pow((a / top) ** q + (b / top) ** q + (c / top) ** q, 1 / q)


@inlined
def _part(q: float, term: float, nesf: float) -> float:
    """Give a term's share of Λ."""
    return 1.0 if term >= nesf else (term / nesf) ** q


@internal
def _fatigue_after(table: LifeTable, spectrum: Spectrum, block: int, log_factor: float, passes: float) -> float:
    """Find ΛN after so many passes of this block, and all earlier ones with their repeats times a factor."""
    if not spectrum.starts[block + 1]:
        return 0.0
    given, spectrum.repeats[block] = spectrum.repeats[block], passes * math.exp(-log_factor)
    nesf, spectrum.repeats[block] = miner_nesf(table, spectrum, block + 1, log_factor), given
    return math.exp(nesf)


@internal
def _after_transition(
    best: Worst, q: float, creep: float, instants: Floats, table: LifeTable, spectrum: Spectrum, log_factor: float
) -> Worst:
    """The change from block to block comes last, takes no time, and passes through the highest stress of any block."""
    block, instant = len(spectrum.repeats) - 1, 0.0
    spectrum.work[block, 0] = 0.0
    if spectrum.starts[block] == spectrum.starts[block + 1]:
        return best
    for row in range(len(instants)):
        instant = max(instant, instants[row, INSTANT])
    fatigue = _fatigue_after(table, spectrum, block, log_factor, math.exp(log_factor))
    nesf = _norm(q, instant, creep, fatigue)
    return (nesf, block, instant, creep, fatigue) if nesf > best[0] else best


@internal
def _worst_instant(
    q: float, slope: float, instants: Floats, table: LifeTable, spectrum: Spectrum, log_factor: float
) -> Worst:
    """Find the instant with the highest Λ. Creep and fatigue only grow, so a settled block is worst at its end."""
    best, row, crept = (0.0, 0, 0.0, 0.0, 0.0), 0, 0.0
    for block in range(len(spectrum.repeats)):
        if row == len(instants) or instants[row, BLOCK] < 0:
            return _after_transition(best, q, crept ** (1 / slope), instants[:row], table, spectrum, log_factor)
        passes, per_pass = spectrum.repeats[block] * math.exp(log_factor), instants[row, CREEP_PER_PASS]
        can_gain = not spectrum.work[block, _IS_OUTDONE]
        fatigue = _fatigue_after(table, spectrum, block, log_factor, passes) if can_gain else 0.0
        spectrum.work[block, 0] = passes * per_pass
        at_end = (crept + passes * per_pass) ** (1 / slope) if can_gain else 0.0
        while instants[row, TO_PASS] > 0:
            if can_gain and passes > instants[row, FROM_PASS]:
                done = min(passes, instants[row, TO_PASS])
                instant, creep = instants[row, INSTANT], (crept + done * per_pass) ** (1 / slope)
                early = _fatigue_after(table, spectrum, block, log_factor, done)
                nesf = _norm(q, instant, creep, early)
                best = (nesf, block, instant, creep, early) if nesf > best[0] else best
            row += 1
        while row < len(instants) and instants[row, BLOCK] == block:
            instant = instants[row, INSTANT]
            can_gain = can_gain and _norm(q, instant, at_end, fatigue) > best[0] * (1 + 1e-7)
            if can_gain:
                creep = (crept + max(passes - 1, 0.0) * per_pass + min(passes, 1.0) * instants[row, CREEP]) ** (
                    1 / slope
                )
                nesf = _norm(q, instant, creep, fatigue)
                best = (nesf, block, instant, creep, fatigue) if nesf > best[0] else best
            row += 1
        crept += passes * per_pass
    return best


@internal
def _mark_outdone(q: float, instants: Floats, spectrum: Spectrum) -> None:
    """Mark the blocks after which a higher stress is still to come.

    Creep and fatigue only grow, so Λ is higher there.
    """
    row, later = len(instants) - 1, -1.0
    for block in range(len(spectrum.repeats) - 1, -1, -1):
        own, settled = -1.0, -1.0
        while row >= 0 and not 0 <= instants[row, BLOCK] < block:
            if instants[row, BLOCK] == block:
                own = max(own, instants[row, INSTANT])
                settled = settled if instants[row, TO_PASS] > 0 else max(settled, instants[row, INSTANT])
            row -= 1
        # If the greatest term alone decides, the first of two equal stresses is the cause.
        spectrum.work[block, _IS_OUTDONE] = later > own or (later == own and (q < math.inf or own == 0))
        later = max(later, settled)


@kernel
def complex_sum(table: LifeTable, options: Options, spectrum: Spectrum, node: int) -> tuple[float, float]:
    q, slope, instants = options.q, options.creep_slope, options.instants[node]
    _mark_outdone(q, instants, spectrum)
    log_nesf = math.log(_worst_instant(q, slope, instants, table, spectrum, 0.0)[0])
    root = advanced(search_from(0.0, 1 / table.steepest), log_nesf)
    while not root.found:
        root = advanced(root, math.log(_worst_instant(q, slope, instants, table, spectrum, root.at)[0]))

    # Each term's part of Λ goes to the blocks that caused it.
    log_factor = root.at if math.isfinite(root.at) else 0.0
    nesf, last, instant, creep, fatigue = _worst_instant(q, slope, instants, table, spectrum, log_factor)
    damage = math.exp(miner_sum(table, spectrum, last + 1, -math.log(fatigue))) if fatigue > 0 else 0.0
    crept = 0.0
    for block in range(last + 1):
        crept += spectrum.work[block, 0]
    for block in range(len(spectrum.repeats)):
        share = _part(q, instant, nesf) if block == last else 0.0
        if block <= last and 0 < damage < math.inf:
            share += _part(q, fatigue, nesf) * spectrum.shares[block] / damage
        if block <= last and crept > 0:
            share += _part(q, creep, nesf) * spectrum.work[block, 0] / crept
        spectrum.shares[block] = share
    return log_nesf, -root.at
