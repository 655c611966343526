"""The choice between correcting elastic results and taking elastic-plastic ones as they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fepost.analysis.true_strain import Yielding, mechanical_strain, modulus_notices, site_constants, yielding_of
from fepost.arrays import Bools
from fepost.criteria.lookup import is_strain_life
from fepost.diagnostics.settling import settling_notices
from fepost.diagnostics.strain_life import YIELDING_GUESSED
from fepost.errors import InputError, located
from fepost.job.check import Check, allowed_damage, without_nesf
from fepost.job.job import Job
from fepost.job.life_unit import in_runs
from fepost.job.variation import RESIDUAL
from fepost.loading.block import scaling_key
from fepost.loading.programme import Programme
from fepost.mesh.results import STRAIN, Results
from fepost.notices import Notice, void
from fepost.plasticity.notch_rules import NO_CORRECTION
from fepost.solvers.method import Method

_OTHER_UNIT = 5.0
"""A stress_scale from this factor on, up or down, may be a change of unit."""


def take_true_strain(
    job: Job,
    as_read: Results,
    results: Results,
    programme: Programme,
    zones: Sequence[Bools],
    covered: Mapping[str, Bools],
    methods: dict[str, list[Method]],
) -> tuple[Results, list[Notice]]:
    """If the results are elastic-plastic, give them their mechanical strain, and change the methods to take it."""
    analyses = [analysis for analysis in job.analyses if is_strain_life(analysis.criterion)]
    constants, sites = (
        site_constants(methods[analyses[0].name], zones),
        np.any([covered[a.name] for a in analyses], axis=0),
    )
    yielding, uncorrected = yielding_of(results, constants, [zone & sites for zone in zones], job.stress_scale), []
    notices = []
    for analysis in analyses:
        stated = analysis.options.get("correction")
        if yielding == Yielding.SURELY and stated not in (None, NO_CORRECTION):
            raise InputError(
                "the results are elastic-plastic, and are not corrected again. "
                f"Leave correction out of {analysis.name}."
            )
        if stated == NO_CORRECTION or (stated is None and yielding != Yielding.NO):
            uncorrected.append(analysis.name)
        elif yielding == Yielding.BY_STRAIN:
            text = (
                "the strain is off Hooke's law, as in elastic-plastic results. To correct those again understates the "
                f"damage. Leave correction out of {analysis.name}; if the results are elastic, check youngs_modulus."
            )
            notices.append(void("yielding-guessed", text))
    if not uncorrected:
        return results, notices
    if job.stress_scale != 1 and 1 / _OTHER_UNIT < job.stress_scale < _OTHER_UNIT:
        raise InputError(
            f"elastic-plastic results cannot be scaled, and stress_scale = {job.stress_scale:g} is no change of unit. "
            "Solve the cycle at that load."
        )
    for number, block in enumerate(job.blocks, 1):
        if key := scaling_key(block):
            doubt = " If they are elastic, check youngs_modulus."
            raise InputError(
                f"results that are taken as elastic-plastic cannot be scaled or added to, as {key} in block {number} "
                "does. Solve the whole cycle and name its frames, or solve the loads without plasticity."
                + (doubt if yielding == Yielding.BY_STRAIN else "")
            )
    if any(RESIDUAL in variation.values for variation in job.variations):
        raise InputError(f"{RESIDUAL} cannot be added to elastic-plastic results. Put it into the solver's model.")
    for name in uncorrected:
        methods[name] = [method.changed(correction=NO_CORRECTION) for method in methods[name]]
        if job.check and name in (job.check.analyses or [name]):
            with located(f"[check], {name}"):
                without_nesf(job.check)
    strain = mechanical_strain(results, constants, job.materials()[0])
    notices += modulus_notices(results, strain, constants, sites, yielding)
    if yielding == Yielding.BY_STRAIN and any("correction" not in analysis.options for analysis in analyses):
        notices.append(YIELDING_GUESSED)
    if yielding == Yielding.NO:
        text = f'the results look elastic, so correction = "{NO_CORRECTION}" leaves out any yielding. Leave it out.'
        notices.append(void("cyclic-plasticity", text))
    else:
        goes_on = allowed_damage(in_runs(job.check or Check(), job.life_unit)) < 1
        notices += settling_notices(as_read, programme, sites, goes_on)
    return replace(results, fields={**results.fields, STRAIN: strain}), notices
