"""The program `mechopt`, also started as `python -m mechopt`."""

import gc
import sys

from mechopt.optimize.cli import main


def program() -> int:
    # Most objects are made by imports and live to the end, so collecting them is wasted time.
    gc.set_threshold(1_000_000)
    try:
        return main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    sys.exit(program())
