"""The limits of a job's [check]."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fepost.errors import InputError, Keyed, one_of, positive
from fepost.job.weakest_link import check_probability
from fepost.notices import CODES

LIMITS = ("min_safety_factor", "max_damage", "min_life")


class _Unstated(float):
    """The limit on the safety factor that holds because the user has stated none."""


@dataclass(frozen=True, kw_only=True)
class Check(Keyed):
    """What every evaluated node must keep to. With no limit, the safety factor must be at least 1.

    Check(min_safety_factor=1.2, analyses=["findley_nonlocal"])
    """

    min_safety_factor: float | None = None
    max_damage: float | None = None
    min_life: float | None = None
    analyses: str | Sequence[str] = ()
    """The names of those that count. By default all do."""
    allow_unevaluated: int = 0
    """How many nodes may go without a value that should have one."""
    fail_on_warnings: bool | None = None
    """By default only on the notices whose severity is void."""
    accept: str | Sequence[str] = ()
    """The codes of notices that do not fail the check, since the user has looked into them."""
    max_failure_probability: float | None = None
    """For the analyses with a `weakest_link`: that of the whole part."""

    def __post_init__(self) -> None:
        limits = [positive(key, getattr(self, key)) for key in LIMITS if getattr(self, key) is not None]
        if self.max_failure_probability is not None:
            check_probability("max_failure_probability", self.max_failure_probability)
        elif not limits:
            vars(self).update(min_safety_factor=_Unstated(1.0))
        names = [self.analyses] if isinstance(self.analyses, str) else self.analyses
        if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
            raise InputError('analyses must list names, as in analyses = ["findley_nonlocal"].')
        vars(self).update(analyses=tuple(names))
        codes = [self.accept] if isinstance(self.accept, str) else self.accept
        if not isinstance(codes, list | tuple) or not all(isinstance(code, str) for code in codes):
            raise InputError('accept must list the codes of notices, as in accept = ["above-yield"].')
        vars(self).update(accept=tuple(one_of("code", code.lower().replace("_", "-"), CODES) for code in codes))
        if type(self.allow_unevaluated) is not int or self.allow_unevaluated < 0:
            raise InputError(f"allow_unevaluated must be a number of nodes, not {self.allow_unevaluated!r}.")
        if not isinstance(self.fail_on_warnings, bool | None):
            raise InputError(f"fail_on_warnings must be true or false, not {self.fail_on_warnings!r}.")


def allowed_damage(check: Check, repeats: float = 1.0) -> float:
    """Give the greatest damage of one run, where min_life counts in units of which a run has `repeats`."""
    return min(check.max_damage or math.inf, repeats / check.min_life if check.min_life else math.inf)


def without_nesf(check: Check) -> Check:
    """Give the limits for an analysis that has no NESF. A safety factor of 1, if not stated, is a damage of 1."""
    if check.min_safety_factor is None:
        return check
    if not isinstance(check.min_safety_factor, _Unstated):
        raise InputError(
            "elastic-plastic results cannot be scaled, so they have no safety factor for min_safety_factor to limit. "
            "Limit max_damage or min_life instead."
        )
    return replace(check, min_safety_factor=None, max_damage=min(check.max_damage or 1.0, 1.0))
