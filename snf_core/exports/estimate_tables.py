"""A result's estimate as CSV, and as a LaTeX table beside its certified set and the logit."""

from snf_core.exports.paper_table import paper_table_latex
from snf_core.exports.tables import for_spreadsheets
from snf_core.results import ConfidenceSet, doubts, estimate_wording
from snf_core.results.comparison import paper_table
from snf_core.results.estimate import tidy
from snf_core.results.table_columns import KINDS, EstimateColumn
from snf_core.support.text import spreadsheet_cell

_STALE = "This estimate is stale: it was made with other settings than the run now has."


def estimates_csv(result: ConfidenceSet) -> bytes:
    assert result.estimate is not None
    stale = [_STALE] if EstimateColumn(result, "").is_stale else []
    left_out = estimate_wording.on_nodes_left_out(result.estimate)
    table = tidy(result.estimate, result.analysis).assign(
        verdict=estimate_wording.verdict(result.estimate, result.analysis),
        cautions=" ".join([*stale, *left_out, *doubts.of_the_estimates_data(result)]),
    )
    return for_spreadsheets(table.map(spreadsheet_cell).to_csv(index=False, lineterminator="\n"))


def estimates_latex(result: ConfidenceSet) -> str:
    return paper_table_latex(paper_table([result], kinds=KINDS))
