"""Life in the user's own unit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError, check_keys, located, positive
from fepost.job.check import Check
from fepost.loading.block import Block, is_rainflow
from fepost.loading.vibration.keys import hours_of, is_timed
from fepost.solvers.evaluation import Evaluation


class LifeUnit(NamedTuple):
    name: str
    per_run: float
    """How much of it one run of all the blocks, with their repeats, stands for."""


def life_unit_of(given: object, blocks: Sequence[Block]) -> LifeUnit | None:
    if given is None:
        hours = hours_of(blocks)
        return LifeUnit("hours", hours) if hours else None
    table = given._asdict() if isinstance(given, LifeUnit) else given
    with located("life_unit"):
        if isinstance(table, Mapping):
            check_keys(table, list(LifeUnit._fields))
        name = table.get("name") if isinstance(table, Mapping) and "per_run" in table else None
        if not (isinstance(table, Mapping) and isinstance(name, str) and name.strip() and name.isprintable()):
            raise InputError('write life_unit = { name = "km", per_run = 12000 }.')
        for number, block in enumerate(blocks, 1):
            if block.repeats is None and not is_rainflow(block) and block.histogram is None and not is_timed(block):
                raise InputError(
                    f"block {number} has no repeats. State how often its cycle occurs in {table['per_run']} {name}."
                )
        return LifeUnit(name, positive("per_run", table["per_run"]))


def in_life_unit(evaluation: Evaluation, unit: object) -> Evaluation:
    """Put the life in the job's unit, if it has one. The damage is that of one run."""
    if not isinstance(unit, LifeUnit) or evaluation.damage is None:
        return evaluation
    with np.errstate(divide="ignore", over="ignore"):
        return replace(evaluation, life=unit.per_run / evaluation.damage)


def in_runs(check: Check, unit: object) -> Check:
    """Turn a least life in the job's unit into the greatest damage of one run."""
    if not isinstance(unit, LifeUnit) or check.min_life is None:
        return check
    return replace(check, min_life=None, max_damage=min(check.max_damage or np.inf, unit.per_run / check.min_life))
