"""`python -m dynfo` is the command `dynfo`."""

import sys

from dynfo.cli import main

if __name__ == "__main__":
    sys.exit(main())
