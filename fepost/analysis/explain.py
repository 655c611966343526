"""Why a node has its value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.analysis.findings import Findings
from fepost.arrays import Floats, Ints
from fepost.averaging.disc import disc_average
from fepost.errors import InputError
from fepost.jit.kernel import kernel_input
from fepost.job.life_unit import in_life_unit
from fepost.loading.history import history_of
from fepost.loading.programme import block_places
from fepost.loading.static import at_load
from fepost.loading.vibration.excitation import Excitation
from fepost.planes.orientations import in_plane_axes
from fepost.solvers.evaluation import Fields, arrays_of, ranking
from fepost.solvers.moments import described_signals
from fepost.solvers.problem import Problem
from fepost.solvers.solver import Chunk
from fepost.tensors.ball import ball_scratch, smallest_ball
from fepost.tensors.components import as_matrices

_RINGS, _WORK = 24, 5e7


class StressPSD(NamedTuple):
    excitation: Excitation
    densities: Floats
    """Those of the node's stress, at the excitation's lines."""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    place: str
    analysis: str
    problem: Problem
    """It covers the node's worst site and material alone."""
    values: Fields
    block_names: list[str]
    histories: list[Floats]
    """Each block's stresses (samples, 6)."""
    normals: Floats
    on_planes: Floats
    """The NESF on the planes with those normals: for strain-life the damage, and without a plane the shear
    amplitude."""
    has_plane: bool
    normal: Floats
    """The normal of the critical plane, or else of the plane with the greatest shear amplitude."""
    main_block: int
    shear_path: Floats
    """(samples, 2): the shear of that block on that plane."""
    circle: Floats
    """The centre and the radius of the circle round that path."""
    counted: str
    spectra: list[Floats]
    """Each block's cycles, as rows of the amplitude of what is `counted` and the number over all repeats."""
    means: list[Floats]
    """The mean of each of those cycles. That of a shear stress has no sign."""
    transition: Floats
    """The same for the change from block to block: one row, or none where it does not count."""
    true_histories: list[tuple[Floats, Floats]]
    """For strain-life: the true stress and strain (samples, 6) of each block, or of each row of its histogram."""
    true_blocks: Ints
    """The block that each of those belongs to."""
    at_samples: Callable[[], list[tuple[Floats, Floats]]]
    """Gives those histories without the samples that were put between the block's own."""

    psds: dict[int, StressPSD]
    """By the place of each block that has one. Its `histories` are states in no order."""

    def block_label(self, block: int) -> str:
        """Name a block for the legend of a picture."""
        name = self.block_names[block]
        return f"block {name}" if name.isdigit() else name.replace("$", r"\$").lstrip("_")[:24]


def explain(findings: Findings, analysis: str, node: int) -> Explanation:
    """Explain the value at a row of the mesh."""
    problem, site, values = worst_site(findings, analysis, node)
    # In the run, nodes of nearly the same strength shared a material. Its figures stand, so that all outputs agree.
    of_run = arrays_of(findings.analyses[analysis].evaluation)
    values |= {name: of_run[name][node] for name in ("nesf", "safety_factor", "damage", "life") if name in values}
    method, solver = problem.methods[0], problem.solver
    chunk = site_chunk(problem, site)
    effort = method.samples * (12 if any(stage.rainflow for stage in method.programme) else 1)
    normals, frames = _hemisphere(int(np.clip(math.sqrt(_WORK / effort), 8, _RINGS))), chunk.frames[0]
    of_planes = solver.nesf_on_planes or solver.damage_on_planes
    if of_planes:
        on_planes, normal = of_planes(method, chunk, normals), values["plane_normal"]
        if method.holds_static and solver.nesf_on_planes and (nesf := float(values["nesf"])) > 0:
            on_planes = nesf * of_planes(method.changed(at_load(method.programme, 1 / nesf)), chunk, normals)
        normal = normal if not np.isnan(normal).any() else np.array([0, 0, 1.0])
        frames = disc_average(problem.discs, site, tuple(normal)) if problem.discs else frames
    histories = [history_of(frames, stage.weights) for stage in findings.programme]
    if not of_planes:
        on_planes = np.array([max(_shear_path(history, own)[1][2] for history in histories) for own in normals])
        normal = normals[on_planes.argmax()]
    counted, of_blocks, transition = counted_cycles(problem, chunk, normal, len(histories))
    main_block = int(np.argmax(values.get("block_share", 0)))
    shear_path, circle = _shear_path(histories[main_block], normal)

    psds = {}
    for block, stage in enumerate(findings.programme):
        if stage.excitation and stage.is_random:
            signals = described_signals(method, frames[np.newaxis], stage, normal[np.newaxis])[0]
            roots = signals.T @ stage.excitation.spectral_roots(stage.excitation.lines[0])
            psds[block] = StressPSD(stage.excitation, (abs(roots) ** 2).sum(axis=(1, 2)))

    def true_histories(is_fine: bool) -> list[tuple[Floats, Floats]]:
        return solver.true_histories(method, chunk, is_fine) if solver.true_histories else []

    return Explanation(
        place=findings.mesh.node_name(node),
        analysis=analysis,
        problem=problem,
        values=values,
        histories=histories,
        normals=normals,
        on_planes=on_planes,
        has_plane=of_planes is not None,
        normal=normal,
        main_block=main_block,
        shear_path=shear_path,
        circle=circle,
        counted=counted,
        block_names=findings.block_names,
        spectra=[own[:, :2] for own in of_blocks],
        means=[own[:, 2] for own in of_blocks],
        transition=transition[:, :2],
        true_histories=true_histories(True),
        at_samples=lambda: true_histories(False),
        true_blocks=block_places(method.programme),
        psds=psds,
    )


def site_chunk(problem: Problem, site: int) -> Chunk:
    return Chunk(kernel_input(np.hstack([own[[site]] for own in problem.frames])), problem.discs, np.array([site]))


def counted_cycles(problem: Problem, chunk: Chunk, normal: Floats, blocks: int) -> tuple[str, list[Floats], Floats]:
    """Give what is counted on a plane, each block's cycles, and those of the change from block to block.

    The rows are amplitude, number over all repeats, and mean.
    """
    method = problem.methods[0]
    counted, spectra = problem.solver.cycles(method, chunk, normal)
    spectra = [own * (1, repeats, 1) for own, repeats in zip(spectra, method.spectrum_repeats, strict=True)]
    places = block_places(method.programme)
    of_blocks = [np.vstack([spectra[k] for k in np.flatnonzero(places == block)]) for block in range(blocks)]
    return counted, of_blocks, spectra[-1] if method.transitions else np.empty((0, 3))


def worst_site(findings: Findings, analysis: str, node: int) -> tuple[Problem, int, Fields]:
    """Find a node's worst site and material. Gives the problem of those alone, the site, and its fields."""
    result, found = findings.analyses[analysis], []
    if np.isnan(ranking(arrays_of(result.evaluation))[node]):
        raise InputError(f"{analysis} has not evaluated {findings.mesh.node_name(node)}. Choose another node.")
    for method, zone in zip(result.problem.methods, result.problem.zones, strict=True):
        for site in np.flatnonzero(zone & (result.problem.field.sites.nodes == node)):
            own = result.problem._replace(methods=[method.at_row(int(site))], zones=[np.arange(len(zone)) == site])
            found.append(
                (
                    own,
                    int(site),
                    {
                        name: field[0]
                        for name, field in arrays_of(
                            in_life_unit(own.solve()[0].evaluation, findings.job.life_unit)
                        ).items()
                    },
                )
            )
    return max(found, key=lambda entry: float(np.nan_to_num(ranking(entry[2]), nan=-1)))


def _shear_path(history: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """Give the shear (samples, 2) on a plane, and the centre and the radius of its smallest circle."""
    path = (as_matrices(history) @ normal) @ in_plane_axes(normal[np.newaxis])[0].T
    radius, centre = smallest_ball(np.pad(path, [(0, 0), (0, 4)]), len(path), ball_scratch())
    return path, np.array([*centre[:2], radius])


def _hemisphere(rings: int) -> Floats:
    """Make normals in rings round z, down to the equator."""
    found = [np.array([[0, 0, 1.0]])]
    for ring in range(1, rings + 1):
        polar = math.pi / 2 * ring / rings
        turn = np.linspace(0, 2 * math.pi, math.ceil(4 * rings * math.sin(polar)), endpoint=False)
        found.append(
            np.column_stack(
                [math.sin(polar) * np.cos(turn), math.sin(polar) * np.sin(turn), math.cos(polar) + 0 * turn]
            )
        )
    return np.vstack(found)
