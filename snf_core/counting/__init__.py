"""Counting: from a graph to atoms. Nothing after this stage touches the graph."""

from snf_core.counting.atoms import Atoms, count_atoms
from snf_core.counting.histogram import common_friend_counts
from snf_core.counting.summary import summarize
