"""The accumulation rules by name."""

from collections.abc import Callable

from fepost.arrays import Floats
from fepost.criteria.criterion import Criterion
from fepost.errors import unknown
from fepost.loading.history import Weights
from fepost.material.material import Material
from fepost.rules.miner import miner

Rule = Callable[[Criterion, Material, Floats, Weights, float | None], dict[str, Floats]]

RULES: dict[str, Rule] = {"miner": miner}


def find_rule(name: str) -> Rule:
    if not isinstance(name, str) or name not in RULES:
        raise unknown("rule", name, RULES)
    return RULES[name]
