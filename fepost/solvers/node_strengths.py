"""What a method needs of the strengths that differ from node to node."""

from collections.abc import Callable

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.criteria.lookup import own_formula
from fepost.errors import InputError
from fepost.material.by_node import Groups, alike_nodes, ratio_of, varying_keys
from fepost.material.strain_keys import IN_TENSION
from fepost.material.tables import CREEP, FATIGUE, LIMITS, OF_STRAIN, SLOPES, VARIABLE, Columns
from fepost.material.temperature import temperature_influence
from fepost.rules.complex import default_terms
from fepost.solvers.method import Method

_NARROW_BINS, _WIDE_BINS = 2e-3, 5e-3


def groups_of(method: Method, rows: Ints, on_discs: bool) -> Groups | None:
    """Group these rows by their strengths, if those differ from the material's."""
    if not method.strengths:
        return None
    material, decisive = method.material, _decisive_keys(method)
    ratios = {key: ratio_of(method.strengths, key, rows) for key in varying_keys(method.strengths)}
    if on_discs or method.is_strain_life:  # their stress cannot be divided by a factor of the node's own
        return alike_nodes(material, ratios, decisive | {FATIGUE}, _NARROW_BINS)._replace(factors=np.ones(len(rows)))
    has_own_stresses = material.group or material.haigh_points or own_formula(method.criterion_name)
    if method.uses_fatigue_strength_alone or has_own_stresses or not method.rule.uses_criterion:
        return alike_nodes(material, ratios, decisive, _WIDE_BINS)
    # Here all strengths may be divided with the stress. Only their proportions then count, which takes fewer groups.
    factors = ratios[FATIGUE]
    for key in (FATIGUE, "ultimate_strength", "creep_strength"):
        if key == FATIGUE or getattr(material, key):
            ratios[key] = ratios.get(key, 1.0) / factors
    return alike_nodes(material, ratios, decisive, _WIDE_BINS)._replace(factors=factors)


def _decisive_keys(method: Method) -> set[str]:
    """List the keys in which the nodes that share a material must be alike."""
    if method.is_strain_life:
        return {FATIGUE, "yield_strength", "ultimate_strength", *OF_STRAIN}
    if not method.uses_fatigue_strength_alone:
        return set(VARIABLE) - {"yield_strength", *(() if method.rule.has_static_terms else CREEP)}
    by_group = ["ultimate_strength"] if method.material.group else []
    return {*(key for key in LIMITS if key in method.criterion.needs), *SLOPES, *by_group} | (
        {"pulsating_limit"} if method.options.get("mean_stress") == "fkm" else set()
    )


def at_temperature(method: Method, temperature: Floats, name_of: Callable[[int], str]) -> Method:
    """Give the method its material's strengths at the temperature of each row. Those that it uses must all be known."""
    material, table = method.material, method.material.at_temperature
    terms = method.options.get("terms", default_terms(material)) if method.rule.has_static_terms else ()
    needed = ["creep_strength"] if "creep" in terms else []
    by_ultimate = method.criterion.has_static_strength and method.rule.uses_criterion
    if isinstance(table, Columns) and (by_ultimate or "instant" in terms or "dynamic" in terms):
        needed.append("ultimate_strength")
    of_fatigue = IN_TENSION if method.is_strain_life else LIMITS
    is_fatigue = method.rule.uses_cycles and method.criterion.has_life
    if isinstance(table, Columns) and is_fatigue and not {FATIGUE, *of_fatigue} & set(table):
        needed.append(of_fatigue[0])
    for key in needed:
        if not (isinstance(table, Columns) and key in table):
            raise InputError(
                f"{method.criterion_name} with the rule {method.rule_name} uses {key}, which at_temperature does not "
                "give. Add its values to that table, even if they stay the same."
            )
    return method.under(temperature_influence(material, temperature, method.is_strain_life, name_of))
