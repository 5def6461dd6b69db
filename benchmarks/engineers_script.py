"""The pump study without mechopt: Sobol points, the NumPy sweep, Parquet, and the front."""

import sys

import moocore
import numpy as np
import pandas as pd
from scipy.stats import qmc

from benchmarks.numpy_pump import designs_at, numpy_pump


def main(count: int) -> None:
    designs = designs_at(qmc.Sobol(5, scramble=False).random(count))
    trials = pd.DataFrame(designs | numpy_pump(**designs))
    trials.to_parquet("trials.parquet")
    reactions = trials[["crank_pin_reaction", "tail_reaction", "crankshaft_reaction"]]
    feasible = trials[
        (trials.min_transmission_angle >= np.radians(30))
        & (trials.peak_torque <= 30e3)
        & (trials.pivot_reaction <= 180e3)
        & (trials.crank_height >= 0.33)
        & (reactions <= 120e3).all(axis=1)
    ]
    criteria = feasible[["peak_torque", "pivot_reaction", "crank_height"]].to_numpy()
    feasible[moocore.is_nondominated(criteria, maximise=[False, False, True])].to_csv("pareto.csv")


if __name__ == "__main__":
    main(int(sys.argv[1]))
