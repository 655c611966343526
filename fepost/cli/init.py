"""fepost init"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from fepost.cli.reading import define_read_flags, read_options
from fepost.errors import InputError
from fepost.files.paths import as_path, unpacked_name
from fepost.files.writing import check_writable, write_whole

SUMMARY = "look at a result file, and write a commented job for it"


def define(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="RESULTS", help="result files on one mesh")
    parser.add_argument("-o", "--output", metavar="JOB.toml", help="by default named after the results")
    parser.add_argument("--material", metavar="FILE", help="a material file; without it, the job has a placeholder")
    define_read_flags(parser)


def execute(options: Namespace) -> None:
    from fepost.cli.job_schema import schema_text
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.job.reading import load_material
    from fepost.output.first_job import SCHEMA_FILE, first_job
    from fepost.readers.registry import read_files, result_files
    from fepost.readers.request import ReadOptions, Request

    files, reading = result_files(options.files), read_options(options)
    path = as_path("--output", options.output) if options.output else Path(f"{unpacked_name(files[0]).stem}.toml")
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: end a job's name with .toml.")
    if path.exists():
        raise InputError(f"{path} is already there, and would be lost. Choose another name with -o.")
    check_writable(path, files)
    material = as_path("--material", options.material) if options.material else None
    if material:
        load_material(material)
    if not reading["mesh"] and unpacked_name(files[0]).suffix.lower() == ".frd":
        deck = files[0].with_name(f"{unpacked_name(files[0]).stem}.inp")
        reading["mesh"] = deck if deck.is_file() else None
    with showing_progress() as stages:
        stages("reading")
        results = read_files(files, Request(ReadOptions(**reading), strains=True, dynamics=True))
    write_whole(path, first_job(results, files, reading, material, path).encode())
    write_whole(path.with_name(SCHEMA_FILE), schema_text().encode())
    print(f"Wrote {path}, and {SCHEMA_FILE} for your editor. Read the lines marked CHECK. Then: fepost run {path}")
    print_warnings(results.notices)
