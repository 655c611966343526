"""A criterion, a rule, a material and a programme that are known to go together."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.linear_forms import linear_form
from fepost.criteria.lookup import default_options, find_criterion, name_of, own_formula
from fepost.criteria.own import Formula
from fepost.criteria.strain_criterion import NOTCH_OPTIONS, StrainCriterion
from fepost.criteria.suitability import check_material, check_pairing
from fepost.errors import InputError, unknown
from fepost.loading.block import check_counting_options
from fepost.loading.history import Weights
from fepost.loading.programme import Programme, Stage, life_unit, row_by_row
from fepost.loading.proportionality import spread_weights
from fepost.loading.static import has_static
from fepost.loading.vibration.simulation import simulated
from fepost.material.by_node import Influence, NodeStrengths, ratio_of, varying_keys, with_ratios
from fepost.material.material import Material, sn_curve
from fepost.material.plausibility import material_slips
from fepost.material.surface import USUAL_KNEE
from fepost.plasticity.notch_rules import NEUBER, NO_CORRECTION, notch_rule
from fepost.rules.life_table import LifeTable, life_table
from fepost.rules.pavlov import l_table
from fepost.rules.registry import RULES, find_rule
from fepost.rules.rule import Setting
from fepost.spectral.registry import ESTIMATOR_OPTIONS, ESTIMATORS, SIMULATE, checked_estimator

Made = TypeVar("Made")

_COUNTING_OPTIONS = ("residue", "gate")


def option_names(criterion: str) -> list[str]:
    """List the criterion's options, and those of every rule."""
    of_rules = (key for rule in RULES.values() for key in rule.options)
    return [
        *default_options(criterion),
        *_COUNTING_OPTIONS,
        "transitions",
        "hold_static",
        *ESTIMATOR_OPTIONS,
        *of_rules,
    ]


def checked_options(criterion: str, rule: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Check the options, add the defaults of the criterion and the rule, and give them a form that TOML can hold."""
    defaults = {**default_options(criterion), **find_rule(rule).options, **dict.fromkeys(_COUNTING_OPTIONS)}
    defaults |= dict.fromkeys(("transitions", "hold_static", *ESTIMATOR_OPTIONS))
    for option in set(options) - set(defaults):
        owners = [name for name, entry in RULES.items() if option in entry.options]
        if owners:
            raise InputError(f'{option} is an option of the rule {" or ".join(owners)}. Add rule = "{owners[0]}".')
        if option in NOTCH_OPTIONS:
            raise InputError(f'{option} is an option of strain-life. Choose such a criterion, as "brown-miller" is.')
        raise unknown(f"option of {criterion}", option, defaults)
    stated = {key: value for key, value in options.items() if value is not None}
    checked = {key: value for key, value in (defaults | stated).items() if value is not None}
    find_criterion(criterion, checked)
    check_counting_options(checked.get("residue"), checked.get("gate"))
    for key in ("transitions", "hold_static", "later_runs"):
        if not isinstance(checked.get(key, True), bool):
            raise InputError(f"{key} must be true or false, not {checked[key]!r}.")
    if checked.get("correction") != NO_CORRECTION:
        notch_rule(checked.get("correction", NEUBER), checked.get("limit_load_factor"))
    elif "limit_load_factor" in checked or checked.get("later_runs"):
        raise InputError("limit_load_factor and later_runs belong to the correction of elastic stress. Leave them out.")
    checked |= checked_estimator(checked)
    return checked | ({"l": l_table(checked["l"])} if "l" in checked else {})


class Method:
    """What a solver needs beside the stresses. Making one refuses whatever does not go together."""

    is_thorough = False
    """Whether the search over planes takes several times its usual effort."""

    def __init__(
        self,
        criterion: str,
        rule: str,
        options: Mapping[str, Any],
        material: Material,
        programme: Programme,
        strengths: NodeStrengths = (),
    ) -> None:
        """Choose the solver. `strengths` change the material's, node by node."""
        if not isinstance(material, Material):
            raise InputError(f"material must be a fepost.Material, not {type(material).__name__}.")
        self.criterion_name, self.rule_name, self.material, self.strengths = criterion, rule, material, strengths
        programme = row_by_row(programme)
        self._kept: dict[str, object] = {}
        self.options = options = checked_options(criterion, rule, options)
        self.criterion, entry = find_criterion(criterion, options), find_rule(rule)
        if set(options) & set(_COUNTING_OPTIONS) and not any(stage.rainflow for stage in programme):
            raise InputError('residue and gate belong to rainflow counting. Add counting = "rainflow" to a block.')
        self.is_strain_life = isinstance(self.criterion, StrainCriterion)
        programme = self._with_estimator(programme)
        if self.is_strain_life:
            options.setdefault("correction", NEUBER)
        self.programme = [_with_counting(stage, options, self.criterion.has_life) for stage in programme]
        """Its blocks have the gate and the residue of the analysis, unless they state their own."""
        if self.is_strain_life or not entry.has_own_law:
            check_pairing(
                criterion, self.criterion, rule, material, self.programme if self.is_strain_life else programme
            )
        knee = material.knee_cycles or (USUAL_KNEE if self.is_strain_life else 1)
        self.repeats = np.array([s.repeats or (1 if s.rainflow else knee) for s in programme], float)
        self.rule = entry.build(Setting(rule, options, self.criterion, material, self.programme, self.repeats))

        is_fatigue = self.rule.uses_cycles and self.criterion.has_life
        self.notices = check_material(criterion, self.criterion, material) if self.rule.uses_criterion else []
        reads_curve = is_fatigue and life_unit(programme) == "cycles" and not self.is_strain_life
        self.notices += material_slips(material, programme[0].repeats if reads_curve else None)
        if is_fatigue:
            self.notices += [notice for stage in programme if not stage.excitation for notice in stage.notices]
        self.notices += self.rule.notices
        stated = any(stage.repeats not in (None, material.knee_cycles) for stage in programme)
        if (
            stated
            and self.rule.uses_criterion
            and self.criterion.has_life
            and not self.is_strain_life
            and sn_curve(material) is None
        ):
            raise InputError(
                "repeats needs an S-N curve. Add knee_cycles and slope to the material, "
                "or leave repeats out to check against the fatigue limit."
            )
        has_amplitudes = self.rule.uses_cycles and (self.criterion.has_amplitudes or not self.rule.uses_criterion)
        self.transitions = bool(len(programme) > 1 and has_amplitudes and options.get("transitions", True))
        """Whether the change from block to block counts. It is one more block of the spectrum, and comes last."""

    def _with_estimator(self, programme: list[Stage]) -> list[Stage]:
        """Simulate the blocks with a PSD, or else give the criterion the form that an estimator needs."""
        options, name = self.options, self.criterion_name
        if not any(stage.is_random for stage in programme):
            for key in options.keys() & ESTIMATOR_OPTIONS:
                raise InputError(f"{key} belongs to an analysis of a block with a psd. Leave it out.")
            return programme
        if not (self.is_strain_life or self.criterion.curve(self.material)):
            raise InputError(
                f"a psd has cycles of every size, so {name} needs an S-N curve for it. Give the material knee_cycles "
                "and slope, and choose a criterion of fatigue."
            )
        is_counted = self.is_strain_life or not any(stage.is_spectral for stage in programme)
        if options.setdefault("estimator", SIMULATE if is_counted else ESTIMATORS[0]) == SIMULATE:
            return simulated(programme, options.get("samples"), options.get("seed", 0))
        if self.rule_name != "miner":
            raise InputError(f'the rule {self.rule_name} needs counted cycles. Add estimator = "simulate".')
        self.criterion = linear_form(name, options, not all(stage.is_random for stage in programme))
        return programme

    @property
    def spectrum_repeats(self) -> Floats:
        """The repeats of each block of a spectrum. The change from block to block occurs once."""
        return np.append(self.repeats, 1.0) if self.transitions else self.repeats

    @property
    def counts_cycles(self) -> bool:
        return self.rule.uses_cycles and self.criterion.has_cycles

    @property
    def gives_life(self) -> bool:
        return self.is_strain_life or not self.rule.uses_criterion or self.criterion.curve(self.material) is not None

    @property
    def takes_strain(self) -> bool:
        """Whether the true stress and strain are given, so that nothing is corrected and there is no NESF."""
        return self.options.get("correction") == NO_CORRECTION

    @property
    def holds_static(self) -> bool:
        """Whether the NESF is a factor on the varying load alone."""
        return bool(self.options.get("hold_static")) and has_static(self.programme)

    @property
    def samples(self) -> int:
        return sum(len(stage.weights.frames) for stage in self.programme)

    @cached_property
    def life_table(self) -> LifeTable:
        return life_table(self.criterion, self.material)

    @cached_property
    def spread_weights(self) -> list[Weights]:
        return spread_weights(self.programme)

    def kept(self, name: str, make: Callable[[], Made]) -> Made:
        """Make something that all chunks share only once."""
        if name not in self._kept:
            self._kept[name] = make()
        return cast(Made, self._kept[name])

    def changed(
        self,
        programme: Programme | None = None,
        rule: str | None = None,
        material: Material | None = None,
        **options: object,
    ) -> "Method":
        """Make the same method with another programme, rule or material, or other options.

        None leaves an option out.
        """
        # The blocks hold the options of counting already, and those of a rule go with it.
        dropped = (*_COUNTING_OPTIONS, *(find_rule(self.rule_name).options if rule else ()))
        if not any(stage.is_random for stage in programme or self.programme):
            dropped += ESTIMATOR_OPTIONS
        kept = {key: value for key, value in self.options.items() if key not in dropped}
        given = kept | options, material or self.material, programme or self.programme
        own = Method(self.criterion_name, rule or self.rule_name, *given, () if material else self.strengths)
        own.is_thorough = self.is_thorough
        return own

    def thorough(self) -> "Method":
        """Make the same method, with a finer search over planes."""
        own = self.changed()
        own.is_thorough = True
        return own

    def under(self, influence: Influence) -> "Method":
        """Make the same method, with one more influence on its strengths."""
        own = copy(self)
        own.strengths = (*self.strengths, influence)
        return own

    def of_material(self, material: Material) -> "Method":
        """Make the same method for another material, with the same influences on its strengths."""
        own = self.changed(material=material)
        own.strengths = self.strengths
        return own

    def at_row(self, row: int) -> "Method":
        """Make the method with the very material of one row of the stresses."""
        if not self.strengths:
            return self
        ratios = {key: float(ratio_of(self.strengths, key, np.array([row]))[0]) for key in varying_keys(self.strengths)}
        return self.changed(material=with_ratios(self.material, ratios))

    @property
    def uses_fatigue_strength_alone(self) -> bool:
        """Whether a factor on the fatigue strengths does just what its inverse on the stress does."""
        criterion, is_own = self.criterion, own_formula(self.criterion_name) is not None
        is_plain = criterion.has_cycles and criterion.has_life and not criterion.has_static_strength
        return (
            is_plain and self.rule.uses_criterion and not (self.rule.has_static_terms or self.is_strain_life or is_own)
        )

    def until(self, count: float) -> "Method":
        """Cut the programme off after so many repeats in all. The last block goes on as long as it must."""
        stages, ends = self.programme, self.repeats.cumsum()
        last = min(int(np.searchsorted(ends, count)), len(stages) - 1)
        cut = replace(stages[last], repeats=count - (ends[last - 1] if last else 0))
        return self.changed([*stages[:last], cut])

    def __copy__(self) -> "Method":
        own = object.__new__(Method)
        vars(own).update(vars(self))
        return own

    def __reduce__(self) -> tuple[Any, ...]:
        """Kernels do not travel, so a worker builds it anew."""
        options = {key: value for key, value in self.options.items() if key not in _COUNTING_OPTIONS}
        given = self.criterion_name, self.rule_name, options, self.material, self.programme
        return _rebuilt, (own_formula(self.criterion_name), *given)


def _rebuilt(formula: Formula | None, criterion: str, *others: Any) -> Method:
    return Method(name_of(formula, criterion) if formula else criterion, *others)


def _with_counting(stage: Stage, options: Mapping[str, Any], has_life: bool) -> Stage:
    if not stage.rainflow:
        return stage
    gate = options.get("gate") if stage.gate is None else stage.gate
    return replace(stage, rainflow=has_life, gate=gate, residue=stage.residue or options.get("residue", "closed"))
