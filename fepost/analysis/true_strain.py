"""Whether results are elastic-plastic, and if so their mechanical strain, which strain-life takes as it is."""

from collections.abc import Sequence
from enum import Enum

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.diagnostics.plasticity import LEAST_STRAIN, reaches_deck_yield
from fepost.errors import InputError
from fepost.execution.store import made, pieces, some_rows
from fepost.material.by_node import ratio_of
from fepost.material.material import Material
from fepost.material.strain_life import check_strain_unit, poisson_ratio
from fepost.mesh.results import PLASTIC_STRAIN, PLASTIC_TENSOR, STRAIN, TEMPERATURE, Results
from fepost.notices import Notice, void
from fepost.solvers.method import Method
from fepost.tensors.components import as_matrices, deviators

_IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
_BEYOND_HOOKE, _OTHER_MODULUS, _SOFTEST_LOOP = 0.1, 1.25, 0.02
_HOW = (
    'In CalculiX, add "ME" to "*EL FILE"; in Abaqus, "PE" or "LE" to the output; '
    'in a VTK file, an array named "strain" or "plastic_strain".'
)


class Yielding(Enum):
    NO = 0
    BY_STRAIN = 1
    """The strain is not what Hooke's law gives with the material's constants, and nothing else tells."""
    SURELY = 2


def site_constants(methods: Sequence[Method], zones: Sequence[Bools]) -> Floats:
    """Give each site's Young's modulus and Poisson's ratio: (2, sites)."""
    constants = np.full((2, len(zones[0])), np.nan)
    for method, zone in zip(methods, zones, strict=True):
        constants[:, zone] = [[method.material.youngs_modulus or np.nan], [poisson_ratio(method.material)]]
        constants[0, zone] *= ratio_of(method.strengths, "youngs_modulus", np.flatnonzero(zone))
    return constants


def _hooke(stress: Floats, constants: Floats) -> Floats:
    modulus, nu = constants[..., np.newaxis, np.newaxis]
    return np.asarray(((1 + nu) * stress - nu * stress[..., :3].sum(axis=-1, keepdims=True) * _IDENTITY) / modulus)


def yielding_of(results: Results, constants: Floats, zones: Sequence[Bools], stress_scale: float) -> Yielding:
    """Look at the frames that are used. A perturbation step is linear, whatever plastic strain it carries."""
    frames = np.flatnonzero([not frame.is_perturbation for frame in results.frames])
    stated = [results.fields[name] for name in (PLASTIC_STRAIN, PLASTIC_TENSOR) if name in results.fields]
    is_known = np.zeros(len(frames), bool)
    for field in stated:
        for rows in pieces(field):
            own = np.abs(field[rows][:, frames]).reshape(rows.stop - rows.start, len(frames), -1 if len(frames) else 1)
            if (own > LEAST_STRAIN).any():
                return Yielding.SURELY
            is_known |= ~np.isnan(own).all(axis=(0, 2))
    if is_known.all():
        return Yielding.NO
    if reaches_deck_yield(results, frames[~is_known]):
        return Yielding.SURELY
    # On the boundary of two materials, the solver has averaged the stress and the strain of both.
    inside = np.sum(zones, axis=0) == 1
    if STRAIN in results.fields and any(_leaves_hooke(results, constants, own & inside, stress_scale) for own in zones):
        return Yielding.BY_STRAIN
    return Yielding.NO


def _leaves_hooke(results: Results, constants: Floats, sites: Bools, stress_scale: float) -> bool:
    """Tell whether the strain of one material's sites is off Hooke's law.

    Yielding never stiffens. So a solver that is stiffer throughout has another modulus, or its stresses are scaled.
    """
    stiffest = _stiffest(_stiffnesses(results, results.fields[STRAIN], constants, sites))
    stiffness = stiffest if stiffest > 1 or abs(stiffest / stress_scale - 1) < _BEYOND_HOOKE else 1.0
    for rows in pieces(results.stress):
        strain = deviators(results.fields[STRAIN][rows])
        elastic = deviators(_hooke(results.stress[rows], constants[:, rows])) / stiffness
        least = np.fmax(_BEYOND_HOOKE * np.linalg.norm(strain, axis=2).max(axis=1, keepdims=True), 1e-4)
        if (np.linalg.norm(strain - elastic, axis=2) > least)[sites[rows]].any():
            return True
    return False


def _stiffnesses(results: Results, strain: Floats, constants: Floats, sites: Bools, from_rest: bool = False) -> Floats:
    """Give the solver's stiffness over the material's, in the larger steps of the history at some of these sites."""
    rows = np.flatnonzero(sites & ~results.missing[0])
    rows = rows[:: 1 + len(rows) * len(results.frames) // 2**18]
    solved, elastic = (
        np.linalg.norm(
            deviators(np.diff(own, axis=1, prepend=0) if from_rest or own.shape[1] == 1 else np.diff(own, axis=1)),
            axis=2,
        )
        for own in (strain[rows], _hooke(results.stress[rows], constants[:, rows]))
    )
    large = (elastic > 0.05 * np.nanmax(elastic, initial=0)) & (solved > 0)
    return np.asarray(elastic[large] / solved[large])


def _stiffest(stiffnesses: Floats) -> float:
    return float(np.quantile(stiffnesses, 0.9)) if len(stiffnesses) else 1.0


def mechanical_strain(results: Results, constants: Floats, material: Material) -> Floats:
    """Give the strain (sites, frames, 6) without its thermal part.

    Neither yielding nor heat changes the shape and the volume both. So the shape is the solver's, and the volume is
    what Hooke's law gives the stress.
    """
    total, plastic = results.fields.get(STRAIN), results.fields.get(PLASTIC_TENSOR)
    if total is None and plastic is None:
        raise InputError(
            f"to take results as elastic-plastic, strain-life needs their strains, and they have none. {_HOW}"
        )
    lacks_thickness = total is not None and _lack_a_normal_strain(some_rows(total), some_rows(results.stress))[0].any()
    if lacks_thickness and plastic is None and _is_heated(results):
        raise InputError(
            "the strain lacks its component through the thickness, so its thermal part cannot be told from the rest. "
            "Write the plastic strain tensor too."
        )
    takes_plastic = total is None or (lacks_thickness and plastic is not None)
    given = plastic if takes_plastic else total
    assert given is not None

    def piece(rows: slice) -> Floats:
        own, elastic = np.array(given[rows]), _hooke(results.stress[rows], constants[:, rows])
        lacking, normals = _lack_a_normal_strain(own, results.stress[rows])
        own = own + elastic if takes_plastic else own
        excess = (own - elastic)[..., :3].sum(axis=2, keepdims=True)
        across = (normals[:, [0, 1, 2, 0, 1, 0]] * normals[:, [0, 1, 2, 1, 2, 2]])[:, np.newaxis]
        return np.asarray(own - excess * np.where(lacking[:, np.newaxis, np.newaxis], across, _IDENTITY / 3))

    strain = made(results.stress.shape, piece)
    if np.logical_and.reduce([np.isnan(strain[rows]).any(axis=(1, 2)).all() for rows in pieces(strain)]):
        raise InputError(f"some frames of the cycle have no strains. Write them in every step. {_HOW}")
    check_strain_unit(
        material,
        *(
            max(float(np.nanmax(np.abs(own[rows]), initial=0)) for rows in pieces(own))
            for own in (results.stress, strain)
        ),
    )
    return strain


def _lack_a_normal_strain(strain: Floats, stress: Floats) -> tuple[Bools, Floats]:
    """Find the rows with a direction that has neither stress nor strain, and that direction.

    Plane-stress elements and shells do not write the strain through their thickness.
    """
    squares = np.zeros((len(strain), 3, 3))
    for history in (as_matrices(np.nan_to_num(own)) for own in (strain, stress)):
        own = np.einsum("ntij,ntjk->nik", history, history)
        squares += own / (np.trace(own, axis1=1, axis2=2)[:, np.newaxis, np.newaxis] + 1e-300)
    values, directions = np.linalg.eigh(squares)
    changes_volume = np.abs(strain[..., :3].sum(axis=2)).max(axis=1) > 1e-3 * np.abs(strain).max(axis=(1, 2))
    return (values[:, 0] < 1e-5) & changes_volume, directions[:, :, 0]


def _is_heated(results: Results) -> bool:
    temperature = results.fields.get(TEMPERATURE)
    return temperature is not None and bool((np.ptp(some_rows(temperature), axis=1) > 1).any())


def modulus_notices(
    results: Results, strain: Floats, constants: Floats, covered: Bools, yielding: Yielding
) -> list[Notice]:
    """Hold the material's modulus against the solver's, which shows in the stiffest steps of the history."""
    ratio = _stiffest(_stiffnesses(results, strain, constants, covered))
    from_rest = _stiffnesses(results, strain, constants, covered, from_rest=True)
    is_linear = len(from_rest) > 2 * len(results.frames) and np.ptp(from_rest) < 0.02 * ratio
    # The two tips of a settled loop lie on one line through the origin too.
    softest = _SOFTEST_LOOP if yielding == Yielding.SURELY else 1 / _OTHER_MODULUS
    if ratio < _OTHER_MODULUS and not (is_linear and ratio < softest):
        return []
    text = (
        f"the solver's stress over its strain is {ratio:.2g} times what youngs_modulus gives. Check that, and "
        "stress_scale, which scales no strain."
    )
    return [void("modulus-differs", text)]
