"""What a reader found in one file."""

from typing import NamedTuple

from fepost.mesh.results import Results


class Reading(NamedTuple):
    results: Results
    """The whole frames: at least one."""
    fault: str | None = None
    """If the file is unusable after those frames: its name, the place and the cause."""
