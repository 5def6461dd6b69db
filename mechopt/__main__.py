"""`python -m mechopt`"""

import sys

from mechopt.optimize.cli import main

if __name__ == "__main__":
    sys.exit(main())
