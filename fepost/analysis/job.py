"""A job: the results, the material, the loading, and the analyses to make of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from fepost.averaging.table import Averaging
from fepost.criteria.table import default_options, find_criterion
from fepost.errors import InputError, located, positive, unknown
from fepost.files import PathLike, as_path
from fepost.loading.block import Block, only_block
from fepost.material.material import Material
from fepost.rules.table import find_rule

Item = TypeVar("Item")


@dataclass(frozen=True, init=False)
class Analysis:
    """One criterion, with its options as further keywords, on the local or the averaged stress.

    Analysis("max-principal", mean_stress="goodman", averaging={"kind": "ball", "radius": 0.2})
    """

    criterion: str
    name: str
    """Starts the names of the output fields. By default the criterion, plus _nonlocal if averaged."""
    rule: str
    averaging: Averaging | None
    options: Mapping[str, object]

    def __init__(
        self,
        criterion: str = "findley",
        *,
        name: str | None = None,
        rule: str = "miner",
        averaging: Mapping[str, Any] | None = None,
        **options: object,
    ) -> None:
        find_criterion(criterion, options)
        find_rule(rule)
        if name is None:
            name = criterion.replace("-", "_") + ("" if averaging is None else "_nonlocal")
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w .+-]*", name):
            raise InputError(f"name = {name!r} cannot start a field's name. Use letters, digits and _.")
        # The class is frozen, so its fields are set past its own __setattr__.
        vars(self).update(criterion=criterion, name=name, rule=rule, averaging=_averaging(averaging))
        vars(self).update(options={**default_options(criterion), **options})


@dataclass(frozen=True, kw_only=True)
class Job:
    """What a job file holds. Relative paths start from the working folder.

    Job(results="shaft.frd", material=steel, blocks=[Block(frames=[2], ratio=-1)], output="shaft.vtu")
    """

    results: PathLike | Sequence[PathLike]
    """A file, a pattern, or a list of them."""
    material: Material
    blocks: Sequence[Block] = ()
    """With none, all frames are one cycle."""
    analyses: Sequence[Analysis] = ()
    """With none, a local Findley analysis."""
    output: PathLike | None = None
    """The VTU file to write, if any."""
    stress_scale: float = 1.0
    """Multiplies the stresses: 1e-6 turns Pa into MPa."""

    def __post_init__(self) -> None:
        if not isinstance(self.material, Material):
            raise InputError(f"material must be a fepost.Material, not {type(self.material).__name__}.")
        positive("stress_scale", self.stress_scale)
        if self.output is not None:
            as_path("output", self.output)
        vars(self).update(
            blocks=_items("blocks", self.blocks, Block), analyses=_items("analyses", self.analyses, Analysis)
        )
        if only_block(self.blocks).stress is not None:
            raise InputError("a job's block takes its stresses from the results. Write Block(frames=...).")
        names = [analysis.name for analysis in self.analyses]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f'two analyses are named "{name}". Give each its own name.')


def check_keys(table: Mapping[str, object], known: Sequence[str]) -> None:
    for key in table:
        if key not in known:
            raise unknown("key", key, known)


def _items(name: str, items: Sequence[Item], kind: type[Item]) -> tuple[Item, ...]:
    if not isinstance(items, list | tuple) or not all(isinstance(item, kind) for item in items):
        raise InputError(f"{name} must be a list of fepost.{kind.__name__}.")
    return tuple(items) or (kind(),)


def _averaging(table: Mapping[str, Any] | Averaging | None) -> Averaging | None:
    if table is None or isinstance(table, Averaging):
        return table
    form = 'Write averaging = { kind = "ball", radius = 0.2 }.'
    if not isinstance(table, Mapping):
        raise InputError(f"averaging must be a table, not {table!r}. {form}")
    with located("averaging"):
        check_keys(table, [field.name for field in fields(Averaging)])
        if "radius" not in table:
            raise InputError(f"radius is missing. {form}")
        return Averaging(**table)
