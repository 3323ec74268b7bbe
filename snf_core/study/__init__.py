"""Monte Carlo studies: replications × sizes × procedures, on one machine or a cluster."""

from snf_core.study.plan import Study
from snf_core.study.result import StudyResult
from snf_core.study.run import run_study
