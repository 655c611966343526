"""A growth job, and its TOML form."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from fepost.criteria.lookup import default_options, is_strain_life
from fepost.errors import InputError, Keyed, check_keys, located, one_of, positive
from fepost.files.paths import PathLike, as_path, starting_from, unpacked_name
from fepost.job.job import Analysis
from fepost.job.reading import material_of
from fepost.job.toml_file import read_toml
from fepost.loading.block import Block
from fepost.loading.frames import FrameChoice
from fepost.loading.from_arrays import as_programme
from fepost.material.material import Material, check_one_temperature, sn_curve
from fepost.solvers.method import Method

_AVERAGING = ("radius", "critical_distance", "weight", "symmetry")


@dataclass(frozen=True, kw_only=True)
class Growth(Keyed):
    """The keys of a job's [growth], with its material and output. Relative paths start from the working folder.

    Growth(deck="plate.inp", mode="crack", ligament="LIGAMENT", radius=0.2, ratio=-1, advance=2, material=steel)
    """

    material: Material
    deck: PathLike
    mode: str
    ligament: str | None = None
    criterion: str = "findley"
    options: Mapping[str, Any] = field(default_factory=dict)
    """The criterion's."""
    radius: float | None = None
    critical_distance: float | None = None
    weight: Any = "uniform"
    symmetry: Any = None
    """By default, the planes that the deck holds in their normal direction."""
    frames: FrameChoice | None = None
    """The steps whose ends are the cycle."""
    ratio: float | None = None
    with_zero: bool = False
    scale: float = 1.0
    advance: float | None = None
    cycles: float | None = None
    """It stops at either of these two, or at separation."""
    ccx: PathLike | None = None
    output: PathLike = "growth.pvd"

    def __post_init__(self) -> None:
        one_of("mode", self.mode, ("crack", "rupture"))
        for key in ("advance", "cycles"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        for key in ("deck", "output", "ccx")[: 2 + (self.ccx is not None)]:
            as_path(key, getattr(self, key))
        if self.mode == "crack" and not isinstance(self.ligament, str):
            raise InputError('a crack needs the node set that is held on its plane. Add ligament = "NAME".')
        if self.mode == "rupture" and self.ligament is not None:
            raise InputError('rupture finds its own path. Leave ligament out, or set mode = "crack".')
        if not isinstance(self.material, Material) or sn_curve(self.material) is None:
            raise InputError("growth needs a material with an S-N curve. Add knee_cycles and slope.")
        check_keys(self.options, list(default_options(self.analysis.criterion)))
        if is_strain_life(self.analysis.criterion):
            raise InputError(
                f"{self.criterion} is strain-life, which does not go with growth. Choose a stress-life criterion."
            )
        if not self.method(2 - (self.ratio is not None), whole=True).criterion.has_cycles:
            raise InputError(f"{self.criterion} does not evaluate a cycle inside a body. Choose another criterion.")
        check_one_temperature(self.material, "growth")
        if not (self.radius or self.critical_distance or self.material.threshold_sif):
            raise InputError("radius is missing. Give it, or add threshold_sif to the material.")

    @property
    def analysis(self) -> Analysis:
        stated = {key: getattr(self, key) for key in _AVERAGING if getattr(self, key) is not None}
        kind = "disc" if self.mode == "crack" else "ball"
        return Analysis(self.criterion, averaging={"kind": kind, **stated}, **self.options)

    def method(self, steps: int, whole: bool = False) -> Method:
        """Make the method for the stresses at the ends of so many steps. `whole` takes all, whatever `frames` says."""
        if steps == 1 and self.ratio is None and not self.with_zero:
            raise InputError("one step is not a cycle. Add ratio = -1 or with_zero = true to [growth], or more steps.")
        keys: dict[str, Any] = {"ratio": self.ratio, "with_zero": self.with_zero, "scale": self.scale}
        block = Block(np.zeros((steps, 6)), frames=None if whole else self.frames, **keys)
        analysis, programme = self.analysis, as_programme(block).programme
        return Method(analysis.criterion, "miner", analysis.options, self.material, programme)


def load_growth(path: Path) -> Growth:
    table = read_toml(path)
    with located(path):
        for key in ("growth", "material"):
            if not table.get(key) or (key == "growth" and not isinstance(table[key], dict)):
                raise InputError(f"it has no [{key}] section. Add one; `fepost grow --help` shows an example.")
        for key in set(table) & {"results", "block", "analysis", "region"}:
            raise InputError(f"{key} does not go with [growth], which solves its own deck for one cycle. Remove it.")
        check_keys(table, ("growth", "material", "output"))
    with located(f"{path}, [material]"):
        material = material_of(table["material"], path.parent)
    with located(f"{path}, [growth]"):
        keys, names = table["growth"], [f.name for f in fields(Growth) if f.name not in ("material", "options")]
        options = list(default_options(keys.get("criterion", "findley")))
        check_keys(keys, [*names, *options])
        for key, example in (("deck", '"model.inp"'), ("mode", '"crack" or "rupture"')):
            if key not in keys:
                raise InputError(f"{key} is missing. Add {key} = {example}.")
        settings = {"output": table.get("output", f"{unpacked_name(path).stem}_growth.pvd")} | keys
        settings |= {key: starting_from(path.parent, as_path(key, settings[key])) for key in ("deck", "output")}
        beside = path.parent / as_path("ccx", keys.get("ccx", "ccx"))
        if "ccx" in keys and (beside.is_file() or Path(f"{beside}.exe").is_file()):
            settings["ccx"] = beside.absolute()
        own = {key: settings.pop(key) for key in options if key in settings and key not in names}
        return Growth(material=material, options=own, **settings)
