"""The flags that say what a command may use."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager


def define_limit_flags(parser: ArgumentParser, with_scheduler: bool = False) -> None:
    add = parser.add_argument_group("resources").add_argument
    add("--threads", type=int, metavar="N", help="default: all cores")
    add("--memory", metavar="SIZE", help="frames go to scratch files so as to stay below it (default: 2GB)")
    add("--scratch", metavar="DIR", help="for those files (default: the system's temporary folder)")
    if with_scheduler:
        add("--scheduler", metavar="ADDRESS", help="send the work to Dask workers; `local` starts some here")


@contextmanager
def within_limits(options: Namespace) -> Iterator[None]:
    from fepost.execution.cluster import connected
    from fepost.execution.resources import checked_limits, using

    limits = checked_limits(*(getattr(options, key, None) for key in ("threads", "memory", "scratch")))
    with using(**limits), connected(getattr(options, "scheduler", None)):
        yield
