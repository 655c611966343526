"""fepost schema"""

from argparse import ArgumentParser, Namespace

SUMMARY = "print the JSON Schema of a job file, with which an editor completes and checks its keys"


def define(parser: ArgumentParser) -> None:
    parser.epilog = "example:\n  fepost schema > fepost.schema.json"


def execute(options: Namespace) -> None:
    from fepost.cli.job_schema import schema_text

    print(schema_text(), end="")
