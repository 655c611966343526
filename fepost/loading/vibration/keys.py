"""The keys of a block that belong to vibration, as far as they can be checked without the results."""

import numbers
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, check_keys, located, number, one_of
from fepost.loading.frames import frame_number, frame_numbers

if TYPE_CHECKING:
    from fepost.loading.block import Block

FRAME, BASE, FORCE, MODAL_FORCES, MODE, RESPONSE = KINDS = "frame", "base", "force", "modal_forces", "mode", "response"
ON_MODES = (BASE, FORCE, MODAL_FORCES)
"""The kinds of channel that the modes answer by their equations of motion."""
INDEPENDENT, FULL = "independent", "full"
_OF_MODES = ("damping", "modes", "frequencies", "participation")
_OF_HISTORIES = ("ratio", "loads", "histogram", "rotating", "counting", "residue", "gate", "times", "with_zero")


class Drive(NamedTuple):
    """One thing that a column of the loads acts on."""

    column: str
    kind: str
    value: Any
    """The number of a frame, a mode or a response; or a vector."""
    scale: float = 1.0
    node: int | str | None = None
    """Where a force acts: a node's label, or a set."""


def is_dynamic_entry(entry: object) -> bool:
    return isinstance(entry, Mapping) and any(kind in entry for kind in KINDS[1:])


def is_timed(block: "Block") -> bool:
    """Tell whether the block is a PSD or a sine, and so lasts for its duration."""
    return block.psd is not None or block.sine is not None


def hours_of(blocks: Sequence["Block"]) -> float | None:
    """Give how long some blocks last together, if each is a PSD or a sine."""
    if not all(map(is_timed, blocks)):
        return None
    return sum((block.duration or 0) * (block.repeats or 1) for block in blocks) / 3600


def is_vibration(block: "Block") -> bool:
    entries = block.channels.values() if isinstance(block.channels, Mapping) else ()
    has_drive = any(is_dynamic_entry(item) for entry in entries for item in _listed(entry))
    return is_timed(block) or has_drive or block.modes is not None


def drives_of(block: "Block") -> list[Drive]:
    found = []
    for column, entry in (block.channels or {}).items():
        with located(f'channel "{column}"'):
            found += [_drive(str(column), item) for item in _listed(entry)]
    return found


def _listed(entry: Any) -> Any:
    return entry if isinstance(entry, list | tuple) and entry else [entry]


def _drive(column: str, entry: object) -> Drive:
    table = entry if isinstance(entry, Mapping) else {FRAME: entry}
    check_keys(table, [*KINDS, "scale", "node"])
    kinds = [kind for kind in KINDS if kind in table]
    if len(kinds) != 1:
        raise InputError(f"it needs one of {', '.join(KINDS)}, as in {{ base = [0, 0, 1], scale = 9810 }}.")
    kind = kinds[0]
    node: Any = table.get("node")
    if (kind == FORCE) != (isinstance(node, str | numbers.Integral) and not isinstance(node, bool)):
        raise InputError('force and node go together, as in { force = [0, 0, 1], node = 81 } or node = "TIP".')
    value: Any = frame_number(table[kind]) if kind not in ON_MODES else finite(kind, table[kind], 1)
    if kind in ON_MODES and not (value.any() and len(value) in {BASE: (3, 6), FORCE: (3,)}.get(kind, [len(value)])):
        raise InputError(f"{kind} = {table[kind]!r} has no direction. Write for example [0, 0, 1].")
    return Drive(column, kind, value, number("scale", table.get("scale", 1.0)), node)


def finite(key: str, given: object, dimensions: int) -> Floats:
    """Give a list of numbers, or a list of such lists, as an array."""
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array("")
    if values.dtype.kind not in "fiu" or values.ndim != dimensions or not (values.size and np.isfinite(values).all()):
        form = "a list of numbers" if dimensions == 1 else "rows of numbers, all equally long"
        raise InputError(f"{key} must be {form}, not {given!r:.60}.")
    return values.astype(float)


def check_vibration(block: "Block") -> None:
    if block.sweep is not None and block.sine is None:
        raise InputError('sweep needs the amplitudes. Add sine = "profile.csv".')
    if block.correlation is not None and block.psd is None:
        raise InputError("correlation belongs to a block with a psd. Leave it out.")
    if (
        block.channels is not None
        and is_vibration(block)
        and not (isinstance(block.channels, Mapping) and block.channels)
    ):
        raise InputError("channels must say what each column drives, as in channels = { g = { base = [0, 0, 1] } }.")
    kinds = {drive.kind for drive in drives_of(block)} if is_vibration(block) else set()
    has_modes = bool(kinds & {*ON_MODES, MODE}) or (block.modes is not None and not kinds)
    for key in _OF_MODES:
        if getattr(block, key) is not None and not (kinds & set(ON_MODES) if key == "damping" else has_modes):
            raise InputError(
                f"{key} belongs to a load on the modes, such as channels = {{ g = {{ base = [0, 0, 1] }} }}. "
                "A frequency response holds its damping already."
            )
    if not is_vibration(block):
        return
    if block.strain is not None:
        raise InputError("vibration superposes elastic stresses, so it takes no strain. Leave it out.")
    (_check_timed if is_timed(block) else _check_transient)(block, kinds)
    if kinds & set(ON_MODES):
        _check_damping(block.damping)
    if block.modes is not None:
        with located("modes"):
            vars(block).update(modes=frame_numbers(block.modes))
    if block.frequencies is not None and finite("frequencies", block.frequencies, 1).min() < 0:
        raise InputError("frequencies are those of the modes in Hz, so none is below 0.")
    if block.participation is not None and finite("participation", block.participation, 2).shape[1] not in (3, 6):
        raise InputError("participation has a row for each mode, with its factors along x, y and z, and perhaps about.")


def _check_timed(block: "Block", _: set[str]) -> None:
    own = "psd" if block.psd is not None else "sine"
    for key in (*_OF_HISTORIES, *(["sine"] if own == "psd" else [])):
        if getattr(block, key) is not None and getattr(block, key) is not False:
            raise InputError(f"{own} and {key} exclude each other. Give each a block of its own.")
    if block.duration is None:
        raise InputError(f"a block with a {own} needs its duration in seconds, as in duration = 3600.")
    if block.sweep is not None:
        one_of("sweep", block.sweep, ("log", "linear"))
    if isinstance(block.correlation, str):
        one_of("correlation", block.correlation, (INDEPENDENT, FULL))


def _check_transient(block: "Block", kinds: set[str]) -> None:
    if block.loads is None:
        raise InputError("the modes need something to shake them. Add psd, sine or loads to the block.")
    if RESPONSE in kinds:
        raise InputError("a frequency response goes with a psd or a sine, and not with loads in time. Use the modes.")
    if block.counting == "envelope" or block.with_zero:
        raise InputError("a modal transient starts from rest and keeps its order. Leave with_zero and envelope out.")


def _check_damping(damping: object) -> None:
    if damping is None:
        raise InputError("the modes need their damping ratio. Add damping = 0.02 for 2% of critical, or your own.")
    if isinstance(damping, Mapping):
        check_keys(damping, ["alpha", "beta"])
        values = [number(f"damping: {key}", value) for key, value in damping.items()]
        if not values or min(values) < 0 or max(values) == 0:
            raise InputError("Rayleigh's damping needs an alpha or a beta above 0, and neither below.")
        return
    ratios = finite("damping", damping, 1) if np.iterable(damping) else np.array([number("damping", damping)])
    if ratios.max() >= 1:
        raise InputError(
            f"damping is a share of critical damping. For {ratios.max():g}%, write {ratios.max() / 100:g}; "
            f"for Q = {ratios.max():g}, write {0.5 / ratios.max():.3g}."
        )
    if ratios.min() < 1e-6:
        raise InputError("damping must be above 0, or a resonance has no bound. Write 0.02 for 2% of critical.")
