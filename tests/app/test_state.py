from snf_app.state import Registry
from snf_core.reading import Upload


def with_data(space):
    space.uploads = {"edges.csv": Upload("edges.csv", b"1,2")}
    return space


def test_a_token_finds_its_own_workspace_only():
    registry = Registry()
    first = registry.visit("a")
    assert registry.visit("b") is not first
    assert registry.visit("a") is first


def test_visitors_who_load_nothing_never_push_out_work():
    registry = Registry(size=3)
    work = with_data(registry.visit("work"))
    for visitor in range(10):
        registry.visit(str(visitor))
    assert registry.visit("work") is work


def test_the_longest_unseen_goes_first_but_not_while_it_runs():
    registry = Registry(size=3)
    busy, old, recent = (with_data(registry.visit(token)) for token in "abc")
    job = busy.start("run", lambda job: job.stop.wait(30))
    with_data(registry.visit("d"))
    assert registry.visit("a") is busy
    assert registry.visit("c") is recent
    assert registry.visit("b") is not old
    assert job.running
    job.cancel()


def test_idle_work_is_forgotten_unless_a_tab_still_holds_it():
    registry = Registry(idle_seconds=-1)
    closed, still_open = with_data(registry.visit("a")), with_data(registry.visit("b"))
    assert registry.visit("a") is not closed
    assert registry.visit("b") is not still_open
    assert registry.visit("b", still_open) is still_open
