"""`python -m rscore` is the `rscore` command."""

import sys

from rscore.cli import main

if __name__ == "__main__":
    sys.exit(main())
