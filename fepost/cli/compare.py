"""fepost compare"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from fepost.files.paths import as_path, is_toml

if TYPE_CHECKING:
    from fepost.analysis.prepare import ProgressByStage
    from fepost.view.scene import Scene

SUMMARY = "set two variants side by side: their hot spots, the change of life, and a picture on one scale"


def define(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs=2, metavar="VARIANT", help="a job file, or a .vtu file that `fepost run` has written")
    add("--analysis", metavar="NAME", help="compare only this one (default: all that both have; the first is drawn)")
    add("--field", metavar="NAME", help="for the picture: damage (default), life, nesf, or any other")
    add("-o", "--output", metavar="FILE", help="also save the picture, as a .png, .svg or .pdf file")
    add("--json", action="store_true", help="print JSON")


def execute(options: Namespace) -> None:
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.output.figures import check_picture, save_figure
    from fepost.version import FORMAT_VERSION
    from fepost.view.variants import Variant, comparison, comparison_text, shared_analyses, variants_figure

    paths = [as_path("VARIANT", name) for name in options.files]
    if picture := options.output and as_path("--output", options.output):
        check_picture(picture, paths)
    with showing_progress() as stages:
        variants = [Variant(path.as_posix(), _scene(path, stages)) for path in paths]
        analyses = shared_analyses(variants, options.analysis)
        data = comparison(variants, analyses)
        data["format_version"] = FORMAT_VERSION
        if picture:
            save_figure(variants_figure(variants, analyses[0], options.field), picture)
    text = comparison_text(data) + (f"\n\nWrote {picture}" if picture else "")
    print(json.dumps(data, indent=2, allow_nan=False) if options.json else text)
    print_warnings(data["warnings"])


def _scene(path: Path, stages: "ProgressByStage") -> "Scene":
    """A job is run, without writing its files."""
    from fepost.assessment import assess
    from fepost.errors import InputError
    from fepost.job.job import without_outputs
    from fepost.job.reading import load_job
    from fepost.output.vtu import findings_grid
    from fepost.view.scene import Scene, scene_of_file

    if not is_toml(path):
        return scene_of_file(path)
    findings = assess(without_outputs(load_job(path)), stages, path)
    if findings.mesh.table_labels:
        raise InputError(f"{path}: its results have no mesh, so places cannot be matched. Give the deck as its mesh.")
    return Scene(findings_grid(findings))
