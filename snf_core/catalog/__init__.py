"""What can be chosen: terms, shock laws and aggregators. The app lists whatever stands here."""

from snf_core.catalog.aggregators import AGGREGATORS, CRITICAL_VALUES, THRESHOLD_RULES
from snf_core.catalog.covariates import COVARIATE_TERMS
from snf_core.catalog.restrictions import SHOCKS
from snf_core.catalog.strategic import STRATEGIC_TERMS
