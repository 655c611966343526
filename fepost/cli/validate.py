"""fepost validate"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from fepost.errors import InputError, one_of
from fepost.files.paths import as_path

SUMMARY = "score criteria on a table of fatigue tests, and plot predicted against measured"


def define(parser: ArgumentParser) -> None:
    parser.epilog = (
        "example:\n  fepost validate tests.csv --criterion findley --criterion max-principal:mean_stress=swt"
    )
    add = parser.add_argument
    add("table", metavar="TESTS.csv", help="fatigue limits, or lives if it has a column `cycles` or strains")
    add("--criterion", action="append", metavar="NAME", help="or NAME:OPTION=VALUE; may be repeated (default: all)")
    add("--material", metavar="FILE", help="the material of all tests, in place of the table's own columns and curves")
    add("--curves", metavar="FILE", help="a table of the series' S-N curves or strain-life constants, for lives")
    add("--polygons", metavar="FILE", help="a table of the corners of strain paths that are not sines")
    add("--skip", action="append", metavar="LIST", help="series to leave out")
    add("-o", "--output", metavar="FILE", help="the plot, as .png, .svg or .pdf (default: TESTS_validation.png here)")
    add("--json", action="store_true", help="print the scores, and each test's, as JSON")


def execute(options: Namespace) -> None:
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.job.reading import load_material
    from fepost.output.figures import check_picture
    from fepost.validation.fatigue_tests import read_tests, table_rows
    from fepost.validation.materials import read_curves, with_materials
    from fepost.validation.plot import write_plot
    from fepost.validation.predictions import contenders, predict
    from fepost.validation.scores import scores, scores_text
    from fepost.validation.strain_tests import (
        AMPLITUDES,
        read_strain_materials,
        read_strain_tests,
        with_strain_materials,
    )

    inputs = {
        key: as_path(key, getattr(options, key))
        for key in ("table", "material", "curves", "polygons")
        if getattr(options, key)
    }
    output = as_path("--output", options.output or Path(f"{Path(options.table).stem}_validation.png"))
    check_picture(output, inputs.values())
    rows = table_rows(path := as_path("TESTS.csv", options.table), AMPLITUDES)
    of_strain = not set(AMPLITUDES).isdisjoint(rows[0].cells)
    if options.polygons and not of_strain:
        raise InputError("--polygons is for a table of strains. Leave it out.")
    methods = contenders(options.criterion, of_strain)
    table = read_strain_tests(path, rows, inputs.get("polygons")) if of_strain else read_tests(path, rows)
    known = dict.fromkeys(test.series for test in table.tests)
    skipped = [one_of("series", name.strip(), known) for names in options.skip or () for name in names.split(",")]
    if options.curves and (options.material or not table.of_lives):
        raise InputError("--curves is for a table of lives without --material. Leave it out.")
    material = load_material(inputs["material"]) if options.material else None
    if of_strain:
        by_series = read_strain_materials(inputs["curves"]) if options.curves else {}
        groups, notes = with_strain_materials(table, skipped, material, by_series)
    else:
        curves = read_curves(inputs["curves"], known) if options.curves else {}
        groups, notes = with_materials(table, skipped, material, curves)
    with showing_progress() as stages:
        outcomes, refusals = predict(groups, methods, table.of_lives, stages("scoring"))
    warnings = [*table.warnings, *notes, *refusals]
    if not outcomes:
        raise InputError(" ".join([f"{table.path}: no test can be scored.", *warnings[:3]]))
    data = scores(table, outcomes) | {"plot": str(output.absolute()), "warnings": warnings}
    write_plot(outcomes, table.of_lives, output)
    print(json.dumps(data, indent=2, allow_nan=False) if options.json else f"{scores_text(data)}\n\nWrote {output}")
    print_warnings(warnings)
