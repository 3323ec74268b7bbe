from snf_core.figures import style
from snf_core.figures.estimate import beside_the_others
from tests.exports.estimated import estimated_run


def test_a_certified_bar_is_blue_only_if_it_excludes_zero():
    result = estimated_run()
    figure = beside_the_others(result.estimate, result.analysis, result)
    thick = [trace for trace in figure.data if trace.line.width == 9]
    expected = [style.GREY if bar.x[0] <= 0 <= bar.x[1] else style.BLUE for bar in thick]
    assert [bar.line.color for bar in thick] == expected
    assert len(thick) == len(result.intervals) and len(set(expected)) == 2
