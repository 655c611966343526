"""`python -m fepost`, for where the `fepost` program is not on the PATH."""

import sys

from fepost.cli import main

sys.exit(main())
