import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from snf_core.figures.design import cell_sizes


@given(st.lists(st.integers(1, 10**11) | st.integers(1, 40), min_size=1, max_size=60), st.data())
def test_every_cell_is_in_one_bar_on_its_own_side_of_the_floor(sizes, data):
    floor = data.draw(st.sampled_from(sizes) | st.integers(1, max(sizes)))
    bars = {bar.name: bar for bar in cell_sizes(np.array(sizes), floor).data}
    sides = {"Kept": [m for m in sizes if m >= floor], "Dropped": [m for m in sizes if m < floor]}
    assert set(bars) == {name for name, cells in sides.items() if cells}
    for name, bar in bars.items():
        assert sum(bar.y) == len(sides[name])
        for height, (low, high, dyads) in zip(bar.y, bar.customdata, strict=True):
            inside = [m for m in sides[name] if low <= m <= high]
            assert (height, dyads) == (len(inside), sum(inside))
