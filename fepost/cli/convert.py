"""fepost convert"""

from argparse import ArgumentParser, Namespace

from fepost.cli.reading import define_read_flags, read_options
from fepost.errors import InputError
from fepost.files.paths import as_path
from fepost.files.writing import check_writable

SUMMARY = "write the stresses of any result file as a series for ParaView"


def define(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="RESULTS", help="result files on one mesh")
    parser.add_argument("-o", "--output", required=True, metavar="FILE.pvd", help="its frames go in FILE_frames/")
    define_read_flags(parser)


def execute(options: Namespace) -> None:
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.files.inputs import noting_inputs
    from fepost.output.series import write_series
    from fepost.readers.registry import read_files, result_files
    from fepost.readers.request import ReadOptions, Request

    output = as_path("--output", options.output)
    if output.suffix.lower() != ".pvd":
        raise InputError(f"{output}: end the output's name with .pvd.")
    with showing_progress() as stages, noting_inputs() as inputs:
        stages("reading")
        results = read_files(result_files(options.files), Request(ReadOptions(**read_options(options)), strains=True))
        check_writable(output, inputs)
        if output.with_name(f"{output.stem}_frames").resolve() in {path.resolve().parent for path in inputs}:
            raise InputError(f"the frames of {output} would replace its inputs. Choose another name.")
        if results.mesh.table_labels:
            raise InputError(f"{output} needs a mesh, and the results have none. Give the deck with --mesh.")
        stages("writing")
        write_series(results, output)
    print(f"Wrote {output}, with {len(results.frames)} frames")
    local = "some stresses are in local axes, and are written as they stand. Do not average or turn them."
    print_warnings([*results.notices, *([local] if results.sites.local_axes.any() else [])])
