"""A job from the command line: a job file, or result files and flags."""

import tomllib
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fepost.cli.reading import READ_FLAGS, define_read_flags, read_options
from fepost.criteria.registry import CRITERIA
from fepost.errors import InputError, one_of
from fepost.files.paths import as_path, is_toml

if TYPE_CHECKING:
    from fepost.job.job import Job

_JOB_FLAGS = (
    "option",
    "material",
    "criterion",
    "mean_stress",
    "correction",
    "limit_load_factor",
    "radius",
    "averaging",
    "weight",
    "symmetry",
    "axisymmetric",
    "frames",
    "ratio",
    "with_zero",
    "repeats",
    "counting",
    "stress_scale",
    "temperature",
    "sets",
    "surface_only",
    "exclude",
    "exclude_distance",
    *READ_FLAGS,
)
_OPTIONS = ("mean_stress", "correction", "limit_load_factor")


def define_job_flags(parser: ArgumentParser, with_radius: bool = True) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="RESULTS", help="result files on one mesh, or one job file")
    add("--material", metavar="FILE", help="a TOML file with fatigue_limit, torsion_limit, knee_cycles, slope, ...")
    add(
        "--criterion",
        action="append",
        metavar="NAME",
        help=f"{', '.join(CRITERIA)}. The first is the default, and `fepost criteria` describes all. May be repeated",
    )
    add(
        "--mean-stress",
        type=str.lower,
        metavar="NAME",
        help="for max-principal: none (default), goodman, gerber, swt, fkm, walker or haigh",
    )
    add(
        "--correction",
        type=str.lower,
        metavar="RULE",
        help="for strain-life: neuber (default), glinka or extended-neuber",
    )
    add("--option", action="append", metavar="KEY=VALUE", help="any other option of the criterion, such as k=0.3")
    add("--limit-load-factor", type=float, metavar="KP", help="for extended-neuber: full yield over first yield")
    parser.set_defaults(radius=None)
    if with_radius:
        add("--radius", type=float, help="also evaluate the stress averaged over this radius")
    add(
        "--averaging",
        type=str.lower,
        metavar="KIND",
        help="ball (default), disc, point, line or fkm; without --radius, by threshold_sif",
    )
    add("--weight", type=str.lower, metavar="NAME", help="of the average: uniform (default), bell or gaussian")
    add("--symmetry", action="append", metavar="LIST", help="the planes at which the model was cut, such as x,y=20")
    add("--axisymmetric", action="store_true", default=None, help="average a plane model as a body about its y axis")
    add("--frames", metavar="LIST", help="the frames of the cycle, from 1, such as 3 or 1-12 or 1,4 (default: all)")
    add("--ratio", type=float, metavar="R", help="cycle between the one frame and R times it; -1 is fully reversed")
    add("--with-zero", action="store_true", default=None, help="add the unloaded state to the cycle")
    add(
        "--counting",
        type=str.lower,
        metavar="HOW",
        help="cycle (default) takes the frames as one cycle; rainflow counts them; envelope takes them in no order",
    )
    add("--repeats", type=float, metavar="N", help="how often it is applied (default: knee_cycles; 1 with rainflow)")
    add("--stress-scale", type=float, metavar="FACTOR", help="multiply the stresses; 1e-6 turns Pa into MPa")
    add(
        "--temperature",
        type=float,
        metavar="T",
        help="for a material with at_temperature (default: that of the results)",
    )
    add("--sets", action="append", metavar="LIST", help="evaluate only these node or element sets, such as FILLET,BORE")
    add("--surface-only", action="store_true", default=None, help="evaluate only the free surface")
    add("--exclude", action="append", metavar="LIST", help="leave these node or element sets out, such as BOLT_SEATS")
    add("--exclude-distance", type=float, metavar="LENGTH", help="and all nodes within this distance of them")
    define_read_flags(parser)


def is_job_file(options: Namespace) -> bool:
    return is_toml(as_path("RESULTS", options.files[0]))


def job_of(options: Namespace, default_averaging: str | None = None) -> tuple["Job", object]:
    """And the file to be named in front of a fault of its material or options."""
    first = as_path("RESULTS", options.files[0])
    if is_job_file(options):
        return _job_from_file(first, options), first
    return _job_from_flags(first, options, default_averaging), options.material


def _averagings(options: Namespace, default: str | None) -> list[dict[str, Any] | None]:
    planes = options.symmetry and [plane for own in options.symmetry for plane in own.split(",")]
    keys = {"kind": options.averaging or default, "radius": options.radius, "weight": options.weight}
    keys |= {"symmetry": planes, "axisymmetric": options.axisymmetric}
    stated = {key: value for key, value in keys.items() if value is not None}
    return [None, stated] if stated else [None]


def _job_from_file(path: Path, options: Namespace) -> "Job":
    from fepost.job.reading import load_job

    if len(options.files) > 1:
        raise InputError(f"{path} is a job file, which runs alone. For a material file, write --material {path}.")
    for flag in _JOB_FLAGS:
        if getattr(options, flag) is not None:
            raise InputError(f"--{flag.replace('_', '-')} does not go with a job file. Set it in {path}.")
    return load_job(path)


def _further_options(given: list[str], stated: dict[str, Any]) -> dict[str, Any]:
    """Read each as a line of a job file. A word needs no quotes."""
    from fepost.criteria.lookup import default_options

    found: dict[str, Any] = {}
    known = list(dict.fromkeys(key for name in CRITERIA for key in default_options(name)))
    for line in given:
        key, _, text = (own.strip() for own in line.partition("="))
        key = one_of("option of a criterion", key.lower().replace("-", "_"), known)
        if not text or key in found or key in stated:
            raise InputError(f"--option {line}: give each option once, with its value, as in k=0.3.")
        try:
            found[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            found[key] = text.lower()
    return found


def _job_from_flags(first: Path, options: Namespace, default_averaging: str | None) -> "Job":
    from fepost.criteria.lookup import default_criterion, default_options, name_of
    from fepost.job.job import Analysis, Job
    from fepost.job.reading import load_material
    from fepost.loading.block import Block
    from fepost.readers.source import map_file

    if options.material is None and first.is_file() and b'Name="fepost_' in map_file(first)[:4096]:
        raise InputError(f"{first} is a result of fepost, which holds no stresses. Name its job file instead.")
    if options.material is None:
        raise InputError(
            f"{first} needs a material. Add --material steel.toml: a text file with lines such as "
            "fatigue_limit = 400 and torsion_limit = 260."
        )
    averagings = _averagings(options, default_averaging)
    sets = options.sets and [name.strip() for names in options.sets for name in names.split(",")]
    excluded = [name.strip() for names in options.exclude or () for name in names.split(",")]
    if options.exclude_distance is not None and not excluded:
        raise InputError("--exclude-distance needs sets to measure from. Add --exclude.")
    exclude = {"sets": excluded, "distance": options.exclude_distance or 0.0} if excluded else None
    material = load_material(as_path("--material", options.material))
    stated = {key: value for key in _OPTIONS if (value := getattr(options, key)) is not None}
    stated |= _further_options(options.option or [], stated)
    criteria = dict.fromkeys(map(name_of, options.criterion or [default_criterion(material, stated)]))
    # An option goes to the criteria that have it. If none has, it goes to all, which refuse it.
    takers = {key: [name for name in criteria if key in default_options(name)] or criteria for key in stated}
    block = Block(
        frames=options.frames,
        ratio=options.ratio,
        with_zero=bool(options.with_zero),
        repeats=options.repeats,
        counting=options.counting,
    )
    return Job(
        results=options.files,
        material=material,
        blocks=[block],
        analyses=[
            Analysis(
                criterion,
                averaging=averaging,
                sets=sets,
                surface_only=bool(options.surface_only),
                exclude=exclude,
                **{key: value for key, value in stated.items() if criterion in takers[key]},
            )
            for criterion in criteria
            for averaging in averagings
        ],
        **read_options(options),
        temperature=options.temperature,
        stress_scale=1.0 if options.stress_scale is None else options.stress_scale,
    )
