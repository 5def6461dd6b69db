import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

from mechopt.optimize.files.tables import read_table
from mechopt.optimize.search.lptau import lptau_points

NAMES = ["width", "mass", "stress"]
HEADER = "design,width,mass,stress\n"
TRIALS = HEADER + "A,20,4.1,210\nB,25,5.2,150\nC,30,6.3,120\n"
ODD = "21.3,4.4,203\n24.1,5.0,161\n29.8,6.1,122\n22.2,4.2,188\n"
BARE = "width,mass,stress\n" + ODD
WORDY = HEADER + "".join(
    map(",".join, zip(["slim", "light", "stout", "cast"], ODD.splitlines(True), strict=True))
)
DESCRIBED = pd.DataFrame([row.split(",") for row in ODD.split()], columns=NAMES).astype(float)
CORNERS = HEADER + "1,20,4,200\n2,30,6,200\n3,20,6,100\n4,30,8,100\n"


@pytest.fixture
def read(tmp_path):
    def rows_and_warnings(content, names=NAMES, has_results=True):
        (tmp_path / "table").write_text(content, "utf-8")
        with warnings.catch_warnings(record=True, action="always") as warned:
            table = read_table(tmp_path / "table", names, has_results=has_results)
        return len(table), [str(each.message) for each in warned]

    return rows_and_warnings


SUMMARIES = {
    "English": (TRIALS + "Min,20,4.1,120\nMax,30,6.3,210\nMean,25,5.2,160\nMedian,25,5.2,150", 3),
    "a lone minimum": (TRIALS + "Min,20,4.1,120", 3),
    "Finnish": (TRIALS + "Keskiarvo,25,5.2,160", 3),
    "Czech": (TRIALS + "Celkem,75,15.6,480", 3),
    "Chinese": (TRIALS + "最小值,20,4.1,120\n平均,25,5.2,160", 3),
    "a sign": (TRIALS + "Ø,25,5.2,160", 3),
    "the best of each": (TRIALS + "Best,,4.1,120", 3),
    "the best of each, either way": (TRIALS + "Ideal,30,4.1,120", 3),
    "beside a running number": (
        "no,name," + "width,mass,stress\n1,a,20,4,9\n2,b,30,6,5\n3,Min,20,4,5",
        2,
    ),
    "one cell": (TRIALS + "Yhteensä,,15.6,", 3),
    "no label": (TRIALS + ",20,4.1,120", 3),
    "deviations": (TRIALS + "Moyenne,25,5.2,160\nÉcart type,5,1.1,45.8", 3),
    "under a heading": (TRIALS + "Statistik,,,\nMin,20,4.1,120\nMittel,25,5.2,160", 3),
    "above": (TRIALS.replace("A,", "Promedio,25,5.2,160\nMínimo,20,4.1,120\nA,"), 3),
    "subtotals": (TRIALS + "Mean,25,5.2,160\nD,22,4,100\nE,24,5,90\nMean,23,4.5,95", 5),
    "rounded": (WORDY + "Gemiddelde,24.4,4.9,169", 4),
    "in the first column": (BARE + "Totaal,19.7,674", 4),
    "unlabelled mean": (BARE + "24.35,4.925,168.5", 4),
    "unlabelled extremes": (BARE + "21.3,4.2,122\n29.8,6.1,203", 4),
    "after an empty line": (
        "width,mass,stress\n20,4.1,210\n25,5.2,150\n30,6.3,120\n\n25,5.2,160",
        3,
    ),
    "pandas": (pd.concat([DESCRIBED, DESCRIBED.describe()]).to_csv(lineterminator="\n"), 4),
    "decimal commas": ((TRIALS + "Snitt,25,5.2,160").translate(str.maketrans(",.", ";,")), 3),
}


@pytest.mark.parametrize(("content", "trials"), SUMMARIES.values(), ids=SUMMARIES)
def test_summaries_are_left_out_with_a_warning(read, content, trials):
    count, warned = read(content)
    assert (count, count + len(warned)) == (
        trials,
        len(list(filter(None, content.splitlines()))) - 1,
    )
    assert all("left out as a summary" in each for each in warned)


TRUE_TRIALS = {
    "a centre point": CORNERS + "5,25,6,150",
    "a named centre point": CORNERS + "Centre,25,6,150",
    "the third is the sum": HEADER + "A,10,1,5\nB,20,2,10\nC,30,3,15",
    "unlabelled, too": "width,mass,stress\n10,1,5\n20,2,10\n30,3,15",
    "the second is the mean": "width,mass,stress\n20,4,200\n30,6,100\n25,5,150",
    "a design called max": TRIALS + "max,35,7.4,100",
    "three load cases": HEADER + "min,20,4.1,210\nnominal,25,5.2,150\nmax,30,6.3,120",
    "load cases in turn": HEADER + "min,20,4,90\nmax,20,4,210\nmin,30,6,50\nmax,30,6,210",
    "a repeated test": BARE + "29.8,6.1,122\n29.8,6.1,122",
    "a material": HEADER + "steel,20,4,200\nbrass,30,6,100\nbrass,25,5,150\nsteel,25,5,150",
    "one more design": TRIALS + "Competitor,25,5.2,140",
    "all alike": "width,mass,stress\n" + "20,4,100\n" * 5,
}


@pytest.mark.parametrize("content", TRUE_TRIALS.values(), ids=TRUE_TRIALS)
def test_a_true_trial_stays_and_quietly(read, content):
    assert read(content) == (len(content.splitlines()) - 1, [])


@pytest.mark.parametrize(
    "content",
    [
        "width,mass,stress\n20,4,200\n30,6,200\n20,6,100\n30,8,100\n25,6,150",
        "width,mass,stress\n4,1,7\n1,6,6\n5,4,12\n2,2,4\n1,7,6\n5,4,7\n3,4,7",
        TRIALS + "Average,25,5.2,141",
        HEADER + "A,20,4,90\nB,25,5,95\nC,30,6,99\nretest,30,6,99",
    ],
)
def test_a_row_that_could_be_either_stays_with_a_warning(read, content):
    count, (warning,) = read(content)
    assert (count, "is kept as a trial" in warning) == (len(content.splitlines()) - 1, True)


def test_no_order_of_a_grid_loses_a_trial(read):
    grid = [(w, h, w * h, 2 * w + h) for w, h in itertools.product([1, 2, 3], repeat=2)]
    shuffle = np.random.default_rng(1).permutation
    for rows in [grid, *(shuffle(grid) for _ in range(12))]:
        content = "w,h,area,cost\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
        assert read(content, ["w", "h", "area", "cost"])[0] == 9


@pytest.mark.parametrize("count", [7, 16, 64])
def test_the_centre_of_a_quasi_random_plan_is_a_trial(read, count):
    points = pd.DataFrame(lptau_points(range(1, count + 1), 2), columns=["x", "y"])
    assert read(points.to_csv(index=False), ["x", "y"]) == (count, [])
    assert read(points[::-1].to_csv(index=False), ["x", "y"])[0] == count


def test_a_table_of_parts_keeps_its_middle_size(read):
    assert read(TRIALS + "Medium,25,5.2,160", (), has_results=False) == (4, [])
