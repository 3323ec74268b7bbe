"""Random walks in two workspaces, beside a plain list of what each one should have been."""

import tempfile
from contextlib import ExitStack, suppress
from functools import cache, partial
from itertools import combinations

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from snf_app import keeping
from snf_app.data import inputs
from snf_app.design.overview import columns_of
from snf_app.edits import terms
from snf_app.edits.formation import with_assumption
from snf_app.explore.paper_table import table_of
from snf_app.projects import as_project, open_project
from snf_app.sidebar import ALL_SAVED, saving_status
from snf_app.workspace import Work, Workspace
from snf_core import exports
from snf_core.analysis import Analysis
from snf_core.exports import Project
from snf_core.model import Model
from snf_core.reading import Upload
from snf_core.support.errors import SNFError
from tests.app.harness import own_computer


def links(step):
    pairs = [(i, j) for i, j in combinations(range(12), 2) if (i * j + j) % step == 0]
    rows = [*pairs, *(pair[::-1] for pair in pairs[::2])]
    return ("from,to\n" + "".join(f"{i},{j}\n" for i, j in rows)).encode()


def nodes(first, second):
    rows = "".join(f"{i},{'pq'[i % 2]},{'xyz'[i % 3]}\n" for i in range(12))
    return f"id,{first},{second}\n{rows}".encode()


# Two studies whose files have the same names, another file of links, and a broken one.
FIRST = Upload("edges.csv", links(3)), Upload("nodes.csv", nodes("sex", "club"))
SECOND = Upload("edges.csv", links(4)), Upload("nodes.csv", nodes("team", "floor"))
DROPS = [FIRST, SECOND, SECOND[1:], (Upload("ties.csv", links(5)),), (Upload("links.csv", b""),)]
QUICK = {"test": {"draws": 39, "method": "envelopes"}, "search": {"effort": 0.002}}
WHO, PLACE = st.sampled_from([0, 1]), st.integers(0, 5)


@cache
def result_for(toml, network):
    """Some have their grid and effects, and some are as the app first shows them."""
    analysis = Analysis.from_toml(toml)
    return Model(analysis, network).confidence_set(grid=len(analysis.coefficients) <= 3)


def settings_of(work):
    """All that Undo must restore but the runs, which can arrive at any time."""
    tried = work.inputs.data, work.inputs.files, work.files_pending
    return work.analysis.to_toml(), work.uploads, work.key, tried, work.columns, work.rows.names


def paper_of(work):
    """What a reader would get: the table, its runs' numbers and scripts, and the settings."""
    table = exports.paper_table_latex(table_of(work.shown)) if work.shown else None
    scripts = [(run.number, exports.python_script(run.result), run.uploads) for run in work.runs]
    return table, [run.number for run in work.shown], scripts, work.analysis.to_toml(), work.uploads


def reopened(content):
    space = Workspace()
    open_project(space, Project.from_bytes(content))
    return space.work


class User:
    """`trail` has the settings and the runs' keys after each step. The user stands `at` one."""

    def __init__(self, space=None):
        self.space = space or Workspace()
        self.trail, self.at = [self.now()], 0

    def now(self):
        return settings_of(self.space.work), {run.key for run in self.space.runs}

    def does(self, act):
        steps = len(self.space.history.done)
        with suppress(SNFError):
            act(self.space)
        if self.space.work.files_pending:
            assert self.space.reading().wait(60)
        if len(self.space.history.done) > steps:
            self.at += 1
            self.trail[self.at :] = [self.now()]


class Walk(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = ExitStack()
        home = self.stack.enter_context(tempfile.TemporaryDirectory())
        self.closed = self.stack.enter_context(own_computer(home))
        self.users, self.read = [User(), User()], {}

    def teardown(self):
        self.stack.close()

    @initialize()
    def begin(self):
        for who, files in enumerate((FIRST, SECOND)):
            self.drop(who, files)
            self.run(who)
        keeping.start(self.users[0].space)

    @rule(who=WHO, files=st.sampled_from(DROPS))
    def drop(self, who, files):
        self.users[who].does(lambda space: inputs.add_files(space, files))

    def with_network(self, who, act):
        """The pages that edit and run wait for files that are not read."""
        user = self.users[who]
        if user.space.network and not user.space.work.files_pending:
            user.does(act)

    @rule(who=WHO, law=st.sampled_from(["logistic", "normal", "symmetric"]))
    def assume(self, who, law):
        edit = partial(with_assumption, errors=law)
        self.with_network(who, lambda space: space.edit("assume", edit, ["test.errors"]))

    @rule(who=WHO, directed=st.booleans())
    def form(self, who, directed):
        change = partial(Work.with_formation, consent=False, directed=directed)
        self.with_network(who, lambda space: space.change("form", change))

    @rule(who=WHO, place=PLACE, how=st.sampled_from(["add", "remove", "rename", "relabel"]))
    def edit_a_term(self, who, place, how):
        def act(space):
            rows = list(space.work.rows.names)
            if how == "add":
                space.edit(how, partial(terms.add_covariate, columns=columns_of(space)))
            else:
                edit, text = getattr(terms, how), () if how == "remove" else (f"term{place}",)
                space.edit_row(how, rows[place % len(rows)], lambda old, n: edit(old, n, *text))

        self.with_network(who, act)

    @rule(who=WHO)
    def run(self, who):
        user = self.users[who]
        self.with_network(who, lambda space: space.edit("hurry", lambda a: a.updated(**QUICK)))
        work = user.space.work
        with suppress(SNFError):
            if work.network and work.analysis.covariates:
                network = NETWORKS.setdefault(work.network.key, work.network)
                result = result_for(work.analysis.to_toml(), network)
                run = user.space.add_run(result, work.network, work.uploads)
                for _, keys in user.trail:
                    keys.add(run.key)

    @rule(who=WHO, places=st.lists(PLACE, max_size=3), remove=st.booleans())
    def arrange(self, who, places, remove):
        numbers = [run.number for run in self.users[who].space.runs]
        picked = [numbers[place % len(numbers)] for place in places if numbers]
        change = partial(Work.showing, numbers=picked)
        if remove and picked:
            change = partial(Work.without_run, number=picked[0])
        self.users[who].does(lambda space: space.change("arrange", change))

    @rule(who=WHO, steps=st.sampled_from([-3, -1, -1, 1, 2]))
    def undo_or_redo(self, who, steps):
        user = self.users[who]
        for _ in range(abs(steps)):
            user.space.undo() if steps < 0 else user.space.redo()
        user.at = min(max(user.at + steps, 0), len(user.trail) - 1)

    @rule(who=WHO)
    def run_between_undo_and_redo(self, who):
        self.undo_or_redo(who, -1)
        self.run(who)
        self.undo_or_redo(who, 1)

    @rule(who=WHO, send=st.booleans())
    def save_a_project(self, who, send):
        work = self.users[who].space.work
        content = as_project(work).to_bytes()
        assert paper_of(reopened(content)) == paper_of(work)
        if send:
            other = self.users[1 - who]
            before = other.now()[1]
            other.does(lambda space: open_project(space, Project.from_bytes(content)))
            assert other.now()[1] == before | {run.key for run in work.runs}
            assert [run.key for run in other.space.work.shown] == [run.key for run in work.shown]

    @rule(who=WHO, what=st.sampled_from(["keep", "keep", "stop", "lose the file"]))
    def keep(self, who, what):
        space = self.users[who].space
        if what != "lose the file":
            keeping.start(space) if what == "keep" else keeping.stop(space)
        elif keeper := keeping.keeper_of(space):
            keeper.path.unlink(missing_ok=True)

    @rule()
    def time_passes(self):
        keeping.write_all()
        paths = [keeper.path for u in self.users if (keeper := keeping.keeper_of(u.space))]
        assert len(set(paths)) == len(paths)
        assert not set(paths) & {kept.path for kept in keeping.on_offer()}
        for user in self.users:
            assert not keeping.keeper_of(user.space) or "is saved" in saving_status(user.space)

    @rule(who=WHO, delete=st.booleans())
    def go_away_while_the_other_takes_over(self, who, delete):
        away = self.users[who].space
        if keeper := keeping.keeper_of(away):
            keeping.write_all()
            self.closed.add(away)
            keeping.write_all()
            assert keeper.path in [kept.path for kept in keeping.on_offer()]
            if delete:
                keeping.delete(keeper.path)
            else:
                keeping.stop(self.users[1 - who].space)
                keeping.reopen(space := Workspace(), keeper.path)
                assert paper_of(space.work) == paper_of(away.work)
                self.users[1 - who] = User(space)
            self.closed.clear()

    @invariant()
    def each_stands_where_its_steps_led(self):
        for user in self.users:
            assert user.now() == user.trail[user.at]
            assert len({run.number for run in user.space.runs}) == len(user.space.runs)

    @invariant()
    def saved_is_true(self):
        for space in (user.space for user in self.users):
            if ALL_SAVED in saving_status(space):
                content = keeping.keeper_of(space).path.read_bytes()
                if content not in self.read:
                    self.read[content] = paper_of(reopened(content))
                assert self.read[content] == paper_of(space.work)


NETWORKS = {}
TestWalk = Walk.TestCase
TestWalk.settings = settings(max_examples=15, stateful_step_count=30)
