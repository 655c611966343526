"""One self-contained page, to be sent to a reviewer or printed."""

import base64
import datetime
import hashlib
import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fepost.analysis.explain import explain
from fepost.analysis.findings import Findings
from fepost.files.inputs import checksum
from fepost.files.writing import write_whole
from fepost.job.job import Analysis
from fepost.job.weld import ALL_WELDS
from fepost.job.writing import job_text, path_text
from fepost.output.figures import embedded
from fepost.output.loading_text import loading_lines
from fepost.output.material_text import material_lines
from fepost.output.part_text import variation_lines
from fepost.output.rounding import printed
from fepost.output.summary import model_text, summary
from fepost.output.verdict import verdict_of
from fepost.output.vtu import findings_grid
from fepost.report.comparison import opinions
from fepost.report.hot_spots import analysis_section, material_rows
from fepost.report.welds import weld_section
from fepost.version import __version__

if TYPE_CHECKING:
    from fepost.view.scene import Scene


def write_report(findings: Findings, path: Path) -> None:
    import jinja2
    from markupsafe import escape

    job, data = findings.job, summary(findings)
    counted = (job.check and job.check.analyses) or list(findings.evaluations)
    deciding = max(
        job.analyses, key=lambda a: (a.name in counted, np.nanmax(findings.analyses[a.name].ranks)), default=None
    )
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    scene, script = _scene(findings), (Path(__file__).parent / "model.js").read_text("utf-8")
    first = Path(next(iter(data["results"]), "a model")).name
    more = f" and {len(data['results']) - 1} more" if len(data["results"]) > 1 else ""
    page = templates.get_template("report.html").render(
        cover={"title": f"Fatigue assessment of {first}{more}"}
        | {key: own for key, own in (job.cover or {}).items() if own},
        printed=printed,
        date=datetime.datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        verdict=verdict_of(findings),
        life_unit=findings.life_unit,
        has_check=job.check is not None,
        warnings=data["notices"],
        model=model_text(findings),
        loading=loading_lines(findings),
        channels=_channels(findings),
        materials=material_rows(job),
        material_notes=[line for line in material_lines(job) if line.startswith("Region")] + variation_lines(job),
        analyses=[
            analysis_section(findings, analysis, outcome) | {"counts": analysis.name in counted}
            for analysis, outcome in zip(job.analyses, data["analyses"], strict=True)
        ],
        welds=weld_section(findings, list(counted)),
        maps=_maps(findings, scene, deciding.name if deciding else None) if scene else [],
        solid=_model(findings, scene, counted) if scene else None,
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        point=deciding and _worst_node(findings, deciding),
        inputs=[
            (path_text(file, path.parent), stamp[0], checksum(file, stamp)) for file, stamp in findings.inputs.items()
        ],
        versions={"fepost": __version__, "Python": platform.python_version()}
        | {name: version(name) for name in ("numpy", "numba", "scipy", "vtk")},
        job=job_text(job, path.parent),
    )
    for file in findings.inputs:  # notices and the lines on the loading name files as the job does
        page = page.replace(escape(str(file.absolute())), escape(path_text(file, path.parent)))
    write_whole(path, page.encode(errors="replace"))


def _worst_node(findings: Findings, deciding: Analysis) -> dict[str, Any]:
    from fepost.view.point import point_figure

    point = explain(findings, deciding.name, int(findings.analyses[deciding.name].hot_spots[0]))
    compared = opinions(point, deciding, findings.job.life_unit)
    return {
        "place": point.place,
        "analysis": deciding.name,
        "picture": embedded(point_figure(point)),
        "opinions": compared,
        "longest": max(1.05, *(opinion.nesf or 0 for opinion in compared)),
    }


def _channels(findings: Findings) -> dict[str, Any]:
    from fepost.view.channels import MOST_BLOCKS, channel_figures, is_drawn

    return {
        "pictures": [embedded(own) for own in channel_figures(findings.programme, findings.block_names)],
        "not_drawn": max(sum(map(is_drawn, findings.programme)) - MOST_BLOCKS, 0),
    }


def _scene(findings: Findings) -> "Scene | None":
    from fepost.view.scene import Scene

    return None if findings.mesh.table_labels else Scene(findings_grid(findings))


def _model(findings: Findings, scene: "Scene", counted: Sequence[str]) -> dict[str, Any]:
    """The model offers the worst analyses first, of those that count."""
    from fepost.report.model import model_data

    names = [*findings.analyses, *([ALL_WELDS] if len(findings.welds) > 1 else findings.welds)]
    names.sort(key=lambda name: (name not in (*counted, ALL_WELDS), -np.nanmax(scene.ranks(name))))
    scene.analyses = names
    return model_data(scene, names, findings.life_unit)


def _maps(findings: Findings, scene: "Scene", deciding: str | None) -> list[dict[str, Any]]:
    """Every map has two panels across. The analysis that decides has its life too."""
    from fepost.view.maps import map_figure

    found = []
    if findings.welds:
        scene.analyses = [ALL_WELDS] if len(findings.welds) > 1 else list(findings.welds)
        picture = embedded(map_figure(scene, scene.analyses, "nesf", close_up=True))
        found.append({"caption": "Utilisation (NESF) along the weld toes.", "picture": picture})
    scene.analyses = list(findings.analyses)
    for names in scene.pairs():
        shared = scene.shared_fields(names)
        first = "nesf" if "nesf" in shared else "damage"
        for field in [first, *(["life"] if deciding in names and "life" in shared else [])]:
            picture = embedded(
                map_figure(scene, names, field, close_up=len(names) == 1 or (field == first and deciding in names))
            )
            title = scene.scale(names, field).title
            caption = f"{title[0].upper()}{title[1:]} on the surface, by {' and '.join(names)}."
            found.append({"caption": caption, "picture": picture})
    return found
