"""Repeat a confidence set made with SNF Explorer, and compare the numbers.

    python reproduce.py [FOLDER]

FOLDER holds the data files. Without it, their paths start from this script's own folder.
"""

import math
import sys
from pathlib import Path

import snf_core as snf

FILES = {
    'edges': 'edges.csv',
    'nodes': 'nodes.csv',
    'dyads': 'pairs.csv',
}

SETTINGS = {
    'format': 1,
    'data': {'cross_links': 'error',
             'min_records': 1,
             'symmetrize': 'either',
             'exclude_nodes': [],
             'duplicate_nodes': 'error',
             'unmatched': 'error',
             'missing': 'error',
             'unlisted': 0.0},
    'attributes': {},
    'covariates': {'grade': {'term': 'absdiff', 'of': 'grade', 'center': 0.0},
                   'kin': {'term': 'column', 'of': 'kin', 'center': 0.0}},
    'strategic': {'gamma': {'term': 'common_friends'}},
    'cells': {'types': [], 'covariates': []},
    'test': {'errors': 'logistic',
             'aggregator': 'max',
             'thresholds': 'auto',
             'critical': 'simulated',
             'alpha': 0.05,
             'draws': 199,
             'seed': 0},
    'search': {'effort': 0.1},
    'grid': {},
}

# The certified intervals when this script was written. None is an unbounded end.
RECORDED = {
    'intercept': [-17.332537498133313, 9.150703597734834],
    'grade': [-6.856464009524116, 2.8022584675622944],
    'kin': [-1.9995438016765352, 8.259333791002959],
    'gamma': [-0.4802142879540875, 1.002170233100555],
}
RECORDED_RUN_WAS_COMPLETE = True
RECORDED_WITH_RELEASE = '0.1.0'


def locate(path):
    file = Path(sys.argv[1], Path(path).name) if sys.argv[1:] else Path(__file__).parent / path
    if not file.is_file():
        sys.exit(f"Cannot find {file}. Run: python reproduce.py FOLDER_WITH_THE_DATA")
    return str(file)


def same(recorded, end):
    return math.isinf(end) if recorded is None else math.isclose(recorded, end, abs_tol=1e-9)


files = {key: locate(path) for key, path in FILES.items()}
analysis = snf.Analysis(**SETTINGS).updated(data=files)
result = snf.run(analysis)

sys.stdout.reconfigure(errors="replace")
print(result.summary(), end="\n\n")
if not RECORDED_RUN_WAS_COMPLETE:
    print("The recorded run was stopped early, so these intervals may be narrower.")
elif list(RECORDED) == list(result.intervals) and all(
    all(map(same, ends, result.intervals[name].bounds)) for name, ends in RECORDED.items()
):
    print("These are the recorded intervals.")
else:
    print(f"Release {RECORDED_WITH_RELEASE} recorded {RECORDED}.")
    sys.exit(f"These differ. Check the data, and the release: this is {snf.__version__}.")
