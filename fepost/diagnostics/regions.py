"""What a job states for a place, but does not reach the material that is there."""

import numpy as np

from fepost.arrays import Bools
from fepost.job.job import SURFACE_KEYS, Job
from fepost.job.sites import material_zones
from fepost.job.variation import RESIDUAL
from fepost.material.tables import FATIGUE
from fepost.mesh.results import Results
from fepost.notices import Notice, void

_ROOM = (-40.0, 100.0)


def surface_on_other_material(job: Job, results: Results, zones: list[Bools], evaluated: Bools) -> list[Notice]:
    """A region without a material changes the job's own, also where another region has put a different one."""
    with_material = [region for region in job.regions if region.material]
    if not with_material or len(with_material) == len(job.regions):
        return []
    elsewhere = evaluated & ~material_zones(results, with_material)[0]
    for number, (region, zone) in enumerate(zip(job.regions, zones[1:], strict=True), 1):
        keys = [key for key in SURFACE_KEYS if getattr(region, key) is not None]
        if keys and not region.material and (zone & elsewhere).any():
            place = results.site_name(int(np.argmax(zone & elsewhere)))
            text = (
                f"the {keys[0]} of region {number} acts on the job's own material, but {place} has that of another "
                f"region. Give region {number} that material too."
            )
            return [void("regions-overlap", text)]
    return []


def variation_on_other_material(job: Job, results: Results, zones: list[Bools], evaluated: Bools) -> list[Notice]:
    """A variation without sets gives its strengths to every material, also to that of a region."""
    for number, variation in enumerate(job.variations, 1):
        keys = [] if variation.sets else [key for key in variation.values if key not in (FATIGUE, RESIDUAL)]
        for region, zone in zip(job.regions, zones[1:], strict=True):
            others = [
                key for key in keys if region.material and getattr(region.material, key) != getattr(job.material, key)
            ]
            if others and (zone & evaluated).any():
                text = (
                    f"the {others[0]} of variation {number} also takes the place of a region's own, as at "
                    f"{results.site_name(int(np.argmax(zone & evaluated)))}. Name in its sets where it is meant to act."
                )
                return [void("regions-overlap", text)]
    return []


def temperature_unused(job: Job, results: Results, independent: Bools) -> list[Notice]:
    """`independent` has the evaluated sites whose strength does not depend on the temperature."""
    if job.temperature is None or not independent.any():
        return []
    if isinstance(job.temperature, int | float) and _ROOM[0] <= job.temperature <= _ROOM[1]:
        return []
    text = (
        f"the job states a temperature, but the strength at {results.site_name(int(independent.argmax()))} does not "
        "depend on it. Give every material at_temperature. For a weld, lower its class by the code's factor, and "
        "accept this notice."
    )
    return [void("temperature-unused", text)]
