"""The outcomes of earlier checks, which stand as long as the job, its files and fepost are the same."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from fepost.criteria.registry import CRITERIA
from fepost.errors import InputError
from fepost.files.inputs import Inputs, checksum, program_digest
from fepost.files.paths import listings_beside
from fepost.files.writing import write_whole
from fepost.job.job import OUTPUT_KEYS, Job
from fepost.job.writing import job_text


class Memory:
    """The outcomes of earlier checks. It only saves time, so any fault of it is passed over."""

    def __init__(self, folder: Path | None, recalls: bool) -> None:
        self.folder = (folder or Path(platformdirs.user_cache_dir("fepost", appauthor=False)) / "checks").absolute()
        self.recalls = recalls

    def _entry(self, job: Job) -> Path:
        return self.folder / f"{hashlib.sha256((program_digest() + job_text(job)).encode()).hexdigest()[:32]}.json"

    def recalled(self, job: Job) -> dict[str, Any] | None:
        """A criterion from another package may have changed unseen, so its jobs always run."""
        if self.recalls and all(analysis.criterion in CRITERIA for analysis in job.analyses):
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                entry = json.loads(self._entry(job).read_bytes())
                are_same = all(digest and checksum(Path(name)) == digest for name, digest in entry["files"].items())
                if are_same and not any(Path(name).exists() for name in entry["absent"]):
                    return dict(entry["outcome"])
        return None

    def keep(self, job: Job, inputs: Inputs, outcome: dict[str, Any]) -> None:
        files = {str(path): checksum(path, stamp) for path, stamp in inputs.items()}
        written = [getattr(job, key) for key in OUTPUT_KEYS]
        files |= {str(Path(own).absolute()): checksum(Path(own)) for own in written if own}
        absent = [str(own) for path in inputs for own in listings_beside(path) if not own.exists()]
        with suppress(OSError, InputError):
            self.folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._entry(job), json.dumps({"files": files, "absent": absent, "outcome": outcome}).encode())
