"""The version of fepost, and of the files that users keep."""

__version__ = "0.1.0"

FORMAT_VERSION = 1
"""Of job, material and result files. A change needs a migration from every earlier one."""
