"""What other criteria say of a job's worst node."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fepost.analysis.explain import Explanation
from fepost.criteria.lookup import default_options
from fepost.criteria.strain_criterion import NOTCH_OPTIONS
from fepost.errors import InputError
from fepost.job.job import Analysis
from fepost.job.life_unit import in_life_unit
from fepost.output.summary import option_texts
from fepost.solvers.method import Method, checked_options

_USUAL = ("findley", "papuga", "matake", "dang-van", "papadopoulos", "crossland", "max-principal")
_OF_STRAIN = ("brown-miller", "fatemi-socie", "swt", "principal-strain")


class Opinion(NamedTuple):
    criterion: str
    nesf: float | None
    """Elastic-plastic results have none."""
    life: float | None
    is_own: bool
    options: str


def opinions(point: Explanation, analysis: Analysis, life_unit: object) -> list[Opinion]:
    """Evaluate the usual criteria with the same stress, loading and rule. One that does not suit them is left out."""
    own = point.problem.methods[0]
    found = [_opinion(analysis.criterion, point.values["nesf"], point.values.get("life"), True, analysis.options)]
    own_options = default_options(analysis.criterion).keys() - NOTCH_OPTIONS
    options = {key: value for key, value in analysis.options.items() if key not in own_options}
    usual = _OF_STRAIN if own.is_strain_life else _USUAL
    for criterion in (name for name in usual if name != analysis.criterion and own.rule.uses_criterion):
        try:
            method = Method(criterion, analysis.rule, options, own.material, own.programme)
            out = in_life_unit(point.problem._replace(methods=[method]).solve()[0].evaluation, life_unit)
        except InputError:
            continue
        if np.isfinite(out.nesf[0]) or own.takes_strain:
            found.append(
                _opinion(
                    criterion,
                    out.nesf[0],
                    None if out.life is None else out.life[0],
                    False,
                    checked_options(criterion, analysis.rule, options),
                )
            )
    return sorted(found, key=lambda opinion: (opinion.life or 0.0) if opinion.nesf is None else -opinion.nesf)


def _opinion(criterion: str, nesf: Any, life: Any, is_own: bool, options: Mapping[str, Any]) -> Opinion:
    shown = ", ".join(option_texts({key: options[key] for key in default_options(criterion) if key in options}))
    return Opinion(
        criterion, None if np.isnan(nesf) else float(nesf), None if life is None else float(life), is_own, shown
    )
