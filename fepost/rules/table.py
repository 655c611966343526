"""The accumulation rules by name."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fepost.errors import one_of
from fepost.jit.kernel import kernel
from fepost.rules.complex import complex_rule, complex_sum
from fepost.rules.critical_energy import OPTIONS, critical_energy, critical_energy_rule
from fepost.rules.lives import Lives, level_of
from fepost.rules.marin import marin, marin_rule
from fepost.rules.miner import miner
from fepost.rules.pavlov import pavlov, pavlov_rule
from fepost.rules.sequence import sequence, sequence_rule
from fepost.rules.serensen_kogaev import serensen_kogaev, serensen_kogaev_rule
from fepost.rules.setting import Setting
from fepost.rules.spectrum import LEVEL, Constants, Rule, Spectrum


class Entry(NamedTuple):
    kind: int
    build: Callable[[Setting], Rule]
    options: Mapping[str, Any]
    """Each with its default, or None."""


MINER, _MARIN, _PAVLOV, _SERENSEN_KOGAEV, _SEQUENCE, _CRITICAL_ENERGY, _COMPLEX = range(7)

RULES = {
    "miner": Entry(MINER, lambda _: Rule(), {}),
    "marin": Entry(_MARIN, marin_rule, {"exponent": None}),
    "pavlov": Entry(_PAVLOV, pavlov_rule, {"l": None}),
    "serensen-kogaev": Entry(_SERENSEN_KOGAEV, serensen_kogaev_rule, {}),
    "sequence": Entry(_SEQUENCE, sequence_rule, {"exponent": 1}),
    "critical-energy": Entry(
        _CRITICAL_ENERGY, critical_energy_rule, dict.fromkeys(OPTIONS) | {"loading": "simultaneous"}
    ),
    "complex": Entry(_COMPLEX, complex_rule, {"q": 1, "terms": None}),
}


def find_rule(name: str) -> Entry:
    return RULES[one_of("rule", name, RULES)]


@kernel
def judge(rule: Constants, lives: Lives, spectrum: Spectrum) -> tuple[float, float]:
    """The logarithms of Λ and of the damage."""
    for row in range(spectrum.starts[-1]):
        spectrum.cycles[row, LEVEL] = level_of(lives, spectrum.cycles, row)
    if rule.kind == _MARIN:
        return marin(rule.numbers[0], lives, spectrum)
    if rule.kind == _PAVLOV:
        return pavlov(rule.table, lives, spectrum)
    if rule.kind == _SERENSEN_KOGAEV:
        return serensen_kogaev(lives, spectrum)
    if rule.kind == _SEQUENCE:
        return sequence(rule.numbers[0], lives, spectrum)
    if rule.kind == _CRITICAL_ENERGY:
        return critical_energy(rule.numbers, rule.table, spectrum)
    if rule.kind == _COMPLEX:
        return complex_sum(rule.numbers, rule.table, lives, spectrum)
    return miner(lives, spectrum)
