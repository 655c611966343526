"""`python -m fepost`, for where the `fepost` program is not on the PATH."""

import sys

from fepost.cli import program

if __name__ == "__main__":
    sys.exit(program())
