"""A job: the results, the material, the loading, and the analyses to make of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from fepost.averaging.settings import Averaging, averaging_of
from fepost.criteria.lookup import USUAL, chosen_criterion, default_criterion, is_strain_life
from fepost.criteria.own import Formula
from fepost.errors import InputError, Keyed, check_keys, located, number, one_of, positive, spelt_as
from fepost.files.paths import PathLike, as_path
from fepost.job.camera import CameraSide, camera_direction
from fepost.job.check import LIMITS, Check
from fepost.job.cover import cover_of
from fepost.job.life_unit import LifeUnit, life_unit_of
from fepost.job.variation import Variation
from fepost.job.weakest_link import WeakestLink, weakest_link_of
from fepost.job.weld import Weld
from fepost.loading.block import Block, is_file
from fepost.loading.vibration.keys import is_timed
from fepost.material.material import Material, sn_curve
from fepost.mesh.sets import set_names
from fepost.readers.request import ReadOptions
from fepost.solvers.method import checked_options
from fepost.spectral.registry import ESTIMATOR_OPTIONS

Item = TypeVar("Item")

SURFACE_KEYS = ("surface_factor", "roughness", "treatment_factor")
OUTPUT_KEYS = ("output", "report", "events", "weld_table")
"""The keys of a job that name files to write."""


class Exclusion(NamedTuple):
    """Sets whose nodes are not evaluated, nor any within a distance of one of them."""

    sets: tuple[str, ...]
    distance: float = 0.0
    welds: bool = False
    """Whether the toes of the job's welds count as such a set. Their distance is by default the plate's thickness."""

    def __str__(self) -> str:
        names = ", ".join([*self.sets, *(["the weld toes"] if self.welds else [])])
        if self.distance or self.welds:
            return f"{names} and {f'{self.distance:g}' if self.distance else 'one thickness'} round them"
        return names

    def table(self) -> dict[str, Any]:
        return {"sets": self.sets or None, "distance": self.distance, "welds": self.welds or None}


@dataclass(frozen=True, init=False)
class Analysis:
    """One criterion and one rule, with their options as further keywords, on the local or the averaged stress.

    Analysis("max-principal", mean_stress="goodman", averaging={"kind": "ball", "radius": 0.2})
    """

    criterion: str
    name: str
    """Starts the names of the output fields. By default the criterion, plus _nonlocal if averaged."""
    rule: str
    averaging: Averaging | None
    sets: tuple[str, ...]
    """The node and element sets that it is limited to, if any."""
    surface_only: bool
    exclude: tuple[Exclusion, ...]
    weakest_link: WeakestLink | None
    options: Mapping[str, object]

    def __init__(
        self,
        criterion: str | Formula = USUAL,
        *,
        name: str | None = None,
        rule: str = "miner",
        averaging: Mapping[str, Any] | None = None,
        sets: str | Sequence[str] | None = None,
        surface_only: bool = False,
        exclude: str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] | None = None,
        weakest_link: Mapping[str, Any] | None = None,
        **options: object,
    ) -> None:
        keys = {"name": name, "rule": rule, "averaging": averaging, "sets": sets, "surface_only": surface_only}
        keys |= {"exclude": exclude, "weakest_link": weakest_link}  # type: ignore[dict-item]
        vars(self)["_without_criterion"] = keys | options if criterion is USUAL else None
        criterion = chosen_criterion(criterion, None, options)
        options = checked_options(criterion, rule, options)
        if name is None:
            name = criterion.replace("-", "_") + ("" if averaging is None else "_nonlocal")
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w .+-]*", name):
            raise InputError(f"name = {name!r} cannot start a field's name. Use letters, digits and _.")
        if not isinstance(surface_only, bool):
            raise InputError(f"surface_only must be true or false, not {surface_only!r}.")
        # The class is frozen, so its fields are set past its own __setattr__.
        vars(self).update(criterion=criterion, name=name, rule=rule, averaging=averaging_of(averaging))
        vars(self).update(sets=() if sets is None else set_names(sets), surface_only=surface_only)
        vars(self).update(options=options, exclude=_exclusions(exclude), weakest_link=weakest_link_of(weakest_link))
        if self.weakest_link and self.averaging:
            raise InputError("averaging and weakest_link both stand for the effect of size. Put them in two analyses.")
        if self.weakest_link and self.weakest_link.volume and surface_only:
            raise InputError(
                "a weakest link over the volume needs the nodes inside. Give area, or leave surface_only out."
            )

    def _for_material(self, material: Material) -> "Analysis":
        """Give the analysis with the material's default criterion, if it was made without one."""
        keys = vars(self).get("_without_criterion")
        if keys is None or (criterion := default_criterion(material, keys)) == self.criterion:
            return self
        return Analysis(criterion, **keys)


@dataclass(frozen=True, kw_only=True)
class Region(Keyed):
    """Sets with a material, a surface or a radius of their own.

    Region(sets=["WELD"], surface_factor=0.6)
    """

    sets: str | Sequence[str] = ()
    material: Material | None = None
    """In place of the job's. It takes no values from that one."""
    surface_factor: float | None = None
    roughness: float | None = None
    treatment_factor: float | None = None
    """These three take the place of the material's."""
    radius: float | None = None
    """In place of that of each averaged analysis."""

    def __post_init__(self) -> None:
        vars(self).update(sets=set_names(self.sets))
        if not isinstance(self.material, Material | None):
            raise InputError(f"material must be a fepost.Material, not {type(self.material).__name__}.")
        stated = [
            positive(key, getattr(self, key)) for key in (*SURFACE_KEYS, "radius") if getattr(self, key) is not None
        ]
        if not stated and self.material is None:
            raise InputError(
                "a region needs a material or a surface_factor, a roughness, a treatment_factor or a radius. Add one."
            )

    def _material(self, of_job: Material) -> Material:
        stated = {key: getattr(self, key) for key in SURFACE_KEYS if getattr(self, key) is not None}
        with located(f"the region {', '.join(self.sets)}"):
            return replace(self.material or of_job, **stated)


@dataclass(frozen=True, kw_only=True)
class Job(ReadOptions):
    """What a job file holds, with the keywords of `fepost.read`. Relative paths start from the working folder.

    Job(results="shaft.frd", material=steel, blocks=[Block(frames=[2], ratio=-1)], output="shaft.vtu")
    """

    results: PathLike | Sequence[PathLike] | Any
    """A file, a pattern, or a list of them. Or a mesh of meshio or pyvista, or a list of those as frames."""
    material: Material | None = None
    """A job that has only welds needs none."""
    blocks: Sequence[Block] = ()
    """In order. With none, all frames are one cycle."""
    analyses: Sequence[Analysis] = ()
    """With none, a local analysis by findley, or by brown-miller if the material has only a strain-life curve."""
    regions: Sequence[Region] = ()
    output: PathLike | None = None
    """The VTU, CSV or .frd file to write, if any."""
    report: PathLike | None = None
    """The HTML report to write, if any."""
    check: Check | None = None
    stress_scale: float = 1.0
    """Multiplies the stresses: 1e-6 turns Pa into MPa."""
    camera: CameraSide | None = None
    """The side from which pictures show the part. By default it is the one that shows the hot spots best."""
    channels: Mapping[Any, Any] | None = None
    """For each block with loads that has none of its own."""
    life_unit: Mapping[str, Any] | LifeUnit | None = None
    """As {"name": "km", "per_run": 12000}. Every life is then in that unit, and so is the check's `min_life`."""
    events: PathLike | None = None
    """The CSV file to write the damage by block and hot spot to, if any."""
    variations: Sequence[Variation] = ()
    temperature: float | PathLike | None = None
    """For a material with `at_temperature`: one number, or a table by node label. By default that of the results."""
    temperature_offset: float | None = None
    """Is added to it: -273.15 turns K into °C."""
    welds: Sequence[Weld] = ()
    weld_table: PathLike | None = None
    """The CSV file to write a row for each weld to, if any."""
    cover: Mapping[str, Any] | None = None
    """What heads the report: its title, part_number, author, notes and units."""

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(welds=_items("welds", self.welds, Weld))
        self._check_material()
        positive("stress_scale", self.stress_scale)
        vars(self).update(camera=camera_direction(self.camera), cover=cover_of(self.cover))
        for key in OUTPUT_KEYS:
            if getattr(self, key) is not None:
                as_path(key, getattr(self, key))
        if not isinstance(self.check, Check | None):
            raise InputError(f"check must be a fepost.Check, not {type(self.check).__name__}.")
        vars(self).update(
            blocks=_items("blocks", self.blocks, Block) or (Block(),),
            analyses=_items("analyses", self.analyses, Analysis) or ((Analysis(),) if self.material else ()),
            regions=_items("regions", self.regions, Region),
            variations=_items("variations", self.variations, Variation),
        )
        self._check_temperature()
        vars(self).update(analyses=tuple(analysis._for_material(self.materials()[0]) for analysis in self.analyses))
        vars(self).update(blocks=self._with_channels(), life_unit=life_unit_of(self.life_unit, self.blocks))
        if self.check and self.check.min_life and self.life_unit is None and any(map(is_timed, self.blocks)):
            raise InputError(
                "min_life is in hours only if every block is a psd or a sine. Say what one run of all the blocks "
                'stands for, as in life_unit = { name = "hours", per_run = 8 }.'
            )
        for weld in self.welds if all(block.psd is None for block in self.blocks) else ():
            for key in (key for key in ESTIMATOR_OPTIONS if getattr(weld, key) is not None):
                raise InputError(f'weld "{weld.name}": {key} needs a block with a psd. Leave it out.')
        block_names = [block.name for block in self.blocks if block.name]
        for name in block_names:
            if block_names.count(name) > 1:
                raise InputError(f'two blocks are named "{name}". Give each its own name.')
        by_stress = not all(is_strain_life(analysis.criterion) for analysis in self.analyses)
        if by_stress and len({sn_curve(material) is None for material in self.materials()}) > 1:
            raise InputError("some materials have an S-N curve and some have none. Give knee_cycles and slope for all.")
        if any(block.stress is not None or block.strain is not None for block in self.blocks):
            raise InputError("a job's block takes its stresses from the results. Write Block(frames=...).")
        names = [analysis.name for analysis in self.analyses] + [weld.name for weld in self.welds]
        for name in names:
            if names.count(name) > 1:
                kinds = "analyses or welds" if self.welds else "analyses"
                raise InputError(f'two {kinds} are named "{name}". Give each its own name.')
        if self.check:
            with located("check"):
                counted = [one_of("analysis", spelt_as(name, names), names) for name in self.check.analyses]
            vars(self).update(check=replace(self.check, analyses=counted))
            self._check_probability(self.check)

    def _check_material(self) -> None:
        if not self.welds:
            if self.weld_table is not None or any(
                own.welds for a in _items("analyses", self.analyses, Analysis) for own in a.exclude
            ):
                raise InputError("weld_table and exclude = { welds = true } need a [[weld]]. Add one.")
        elif self.material is None:
            for key in ("analyses", "regions", "variations"):
                if getattr(self, key):
                    raise InputError(f"{key} are for the parent metal, and need its material. Add one.")
            return
        if not isinstance(self.material, Material):
            raise InputError(f"material must be a fepost.Material, not {type(self.material).__name__}.")

    def _check_temperature(self) -> None:
        if self.temperature is not None and not is_file(self.temperature):
            number("temperature", self.temperature)
        if self.temperature_offset is not None:
            number("temperature_offset", self.temperature_offset)
        if self.temperature_offset and self.temperature is not None and not is_file(self.temperature):
            raise InputError(
                f"temperature_offset would turn the temperature of {self.temperature:g} into another. State that in "
                "the material's unit, and leave the offset out."
            )
        is_stated = self.temperature is not None or self.temperature_offset is not None
        if is_stated and not any(material.at_temperature for material in self.materials()):
            raise InputError(
                "temperature needs a material that depends on it. Add a table at_temperature, "
                'or at_temperature = "fkm".'
            )

    def _check_probability(self, check: Check) -> None:
        """Refuse a check that an analysis would pass only because it gives no probability."""
        counted = [analysis for analysis in self.analyses if analysis.name in (check.analyses or [analysis.name])]
        lacking = [analysis.name for analysis in counted if not analysis.weakest_link]
        is_only_limit = not any(getattr(check, key) for key in LIMITS)
        welds = [weld.name for weld in self.welds if weld.name in (check.analyses or [weld.name])]
        if check.max_failure_probability and welds and (is_only_limit or not counted):
            raise InputError(
                f'check: the weld "{welds[0]}" gives no probability of failure. Limit min_safety_factor or max_damage.'
            )
        if check.max_failure_probability and lacking and (is_only_limit or len(lacking) == len(counted)):
            raise InputError(
                f"check: {lacking[0]} gives no probability of failure. Add weakest_link = {{ exponent = 30, "
                "volume = 1000 } to it, or name the analyses that count."
            )

    def _with_channels(self) -> tuple[Block, ...]:
        def has_channels(block: Block) -> bool:
            return block.loads is not None or is_timed(block)

        if self.channels is not None and not any(map(has_channels, self.blocks)):
            raise InputError('channels needs a block with loads. Add loads = "track.csv" to one.')
        return tuple(
            replace(block, channels=self.channels)
            if self.channels is not None
            and has_channels(block)
            and (block.channels, block.frames, block.modes) == (None,) * 3
            else block
            for block in self.blocks
        )

    def materials(self) -> list[Material]:
        """The job's own, then that of each region."""
        if self.material is None:
            return []
        return [self.material, *(region._material(self.material) for region in self.regions)]


def without_outputs(job: Job) -> Job:
    """Make the same job with no file to write."""
    nothing: dict[str, Any] = dict.fromkeys(OUTPUT_KEYS)
    return replace(job, **nothing)


def _exclusions(given: object) -> tuple[Exclusion, ...]:
    if given is None:
        return ()
    is_list = isinstance(given, list | tuple) and not isinstance(given, Exclusion)
    entries: Any = given if is_list else [given]
    with located("exclude"):
        return tuple(map(_exclusion, entries))


def _exclusion(entry: Any) -> Exclusion:
    if isinstance(entry, Exclusion):
        entry = entry._asdict()
    table = entry if isinstance(entry, Mapping) else {"sets": entry}
    check_keys(table, list(Exclusion._fields))
    if (distance := number("distance", table.get("distance", 0.0))) < 0:
        raise InputError(f"distance must be a length, not {distance:g}.")
    if not isinstance(welds := table.get("welds", False), bool):
        raise InputError(f"welds must be true or false, not {welds!r}.")
    return Exclusion(() if welds and not table.get("sets") else set_names(table.get("sets")), distance, welds)


def _items(name: str, items: Sequence[Item], kind: type[Item]) -> tuple[Item, ...]:
    if not isinstance(items, list | tuple) or not all(isinstance(item, kind) for item in items):
        raise InputError(f"{name} must be a list of fepost.{kind.__name__}.")
    return tuple(items)
