"""What each criterion says of each test."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.lookup import criterion_names, default_options, find_criterion, is_strain_life
from fepost.errors import InputError
from fepost.execution.chunks import Progress
from fepost.loading.block import Block
from fepost.loading.from_arrays import as_programme
from fepost.material.material import Material
from fepost.solvers.for_arrays import method_for
from fepost.solvers.method import checked_options
from fepost.solvers.solve import solve
from fepost.validation.fatigue_tests import KINDS, Test
from fepost.validation.materials import Groups
from fepost.validation.tube import tube_response

_ALSO = ("max-principal:mean_stress=goodman", "max-principal:mean_stress=swt")
_ALSO_FOR_STRAIN = (
    "principal-strain:mean_stress=morrow",
    "brown-miller:critical_plane=greatest-shear",
    "fatemi-socie:critical_plane=greatest-shear",
)
_SHORTEST, _LONGEST = 1e-3, 1e15


class Contender(NamedTuple):
    label: str
    criterion: str
    options: dict[str, Any]
    chosen: bool
    """By the user, who then hears of each series that it cannot take."""


class Outcome(NamedTuple):
    label: str
    test: Test
    predicted: float
    """The NESF at a fatigue limit, or the life in cycles."""


def contenders(labels: Sequence[str] | None, of_strain: bool = False) -> list[Contender]:
    """A label is NAME, or NAME:OPTION=VALUE with commas between options."""
    found = []
    every = [name for name in criterion_names() if name != "static" and _is_for_strain(name) == of_strain]
    for label in dict.fromkeys(labels or [*every, *(_ALSO_FOR_STRAIN if of_strain else _ALSO)]):
        name, _, rest = label.partition(":")
        pairs = [pair.partition("=") for pair in rest.split(",") if pair]
        options: dict[str, Any] = {key.strip(): _value(value.strip()) for key, _, value in pairs}
        options |= {"plane": [1, 0, 0]} if "plane" in default_options(name) else {}
        if of_strain and not is_strain_life(name):
            raise InputError(
                f"{name} is stress-life, and the tests are under strain control. Choose one such as brown-miller."
            )
        if not of_strain and is_strain_life(name):
            raise InputError(f"{name} is strain-life, and needs a table with the strains exx_a and gxy_a.")
        found.append(Contender(label, name, checked_options(name, "miner", options), bool(labels)))
    return found


def _is_for_strain(name: str) -> bool:
    try:
        return is_strain_life(name)
    except InputError:  # a broken package is named when its criterion is looked up
        return False


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def predict(
    groups: Groups, methods: Sequence[Contender], of_lives: bool, progress: Progress | None
) -> tuple[list[Outcome], list[str]]:
    """Predict the tests, and give the reasons why some could not be."""
    batches: dict[tuple[Material, int, bool], list[Test]] = defaultdict(list)
    for material, tests in groups.items():
        for test in tests:
            batches[material, len(test.history()), test.kind == KINDS[3]].append(test)
    outcomes, refusals = [], []
    for done, method in enumerate(methods, 1):
        reasons: dict[str, str] = {}
        for (material, _, unequal), tests in batches.items():
            try:
                values = _predicted(method, material, tests, of_lives, unequal)
                outcomes += [Outcome(method.label, *pair) for pair in zip(tests, values, strict=True)]
            except InputError as error:
                reasons |= dict.fromkeys((test.series for test in tests), str(error))
        if reasons and (method.chosen or not outcomes):
            refusals += [f"{method.label} is not scored on {series}: {reason}" for series, reason in reasons.items()]
        if progress:
            progress(done, len(methods))
    return outcomes, refusals


def _in_tubes(material: Material, tests: list[Test], strains: Floats) -> tuple[Floats, Floats]:
    """Give the stress and the strain of tests under strain control. A measured mean stress replaces the model's."""
    stress, strain = tube_response(material, strains)
    for own, test in zip(stress, tests, strict=True):
        if test.mean_stress is not None:
            own[:, 0] += test.mean_stress - (own[:, 0].max() + own[:, 0].min()) / 2
    return stress, strain


def _predicted(method: Contender, material: Material, tests: list[Test], of_lives: bool, unequal: bool) -> list[float]:
    """A life under unequal frequencies is by rainflow, if the criterion allows it. All else is one cycle."""
    criterion = find_criterion(method.criterion, method.options)
    counted = of_lives and unequal and not criterion.not_counted_because
    # Where the shear path is nearly a circle, even 720 samples leave false peaks that tie.
    finer = 1 + (criterion.by_greatest_shear and not (of_lives or unequal))
    stress, strain = np.array([test.history(finer) for test in tests]), None
    if is_strain_life(method.criterion):
        stress, strain = _in_tubes(material, tests, stress)
    given = as_programme(Block(stress, strain=strain, counting="rainflow" if counted else "cycle"))
    found = solve(
        method_for(given, material, method.criterion, "miner", method.options), given.stress, np.arange(len(tests))
    )
    if not of_lives:
        return list(map(float, found.nesf))
    if found.life is None:
        raise InputError("it gives no life with this material. Add knee_cycles and slope.")
    return list(map(float, np.clip(found.life * [test.periods for test in tests], _SHORTEST, _LONGEST)))
