"""The design: covariates, cells and a priori supports. Nothing here looks at a link."""

from snf_core.design.attributes import attribute_table
from snf_core.design.design import Design, build_design
from snf_core.design.formula import equation
