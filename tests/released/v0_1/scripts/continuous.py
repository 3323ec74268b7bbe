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
}

SETTINGS = {
    'format': 1,
    'data': {'cross_links': 'error',
             'min_records': 1,
             'symmetrize': 'either',
             'exclude_nodes': [],
             'duplicate_nodes': 'error',
             'unmatched': 'error',
             'missing': 'error'},
    'attributes': {},
    'covariates': {'grade': {'term': 'absdiff', 'of': 'grade', 'center': 0.0},
                   'km': {'term': 'absdiff', 'of': 'km', 'center': 0.0}},
    'strategic': {'gamma': {'term': 'common_friends'}},
    'cells': {'types': ['grade'], 'covariates': []},
    'test': {'errors': 'normal',
             'thresholds': 'auto',
             'critical': 'simulated',
             'alpha': 0.05,
             'draws': 199,
             'seed': 0},
    'search': {'effort': 0.05},
    'grid': {},
}

# The certified intervals when this script was written. None is an unbounded end.
RECORDED = {
    'intercept': [-4.902871742265155, 4.496068147119096],
    'grade': [-1.8615096846838446, 0.5634796283742904],
    'km': [-1.4255219198423805, 1.5483223951315892],
    'gamma': [-0.2115374479543845, 0.24330311303492008],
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
