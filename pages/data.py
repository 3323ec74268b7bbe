"""Files in; a preview, the load report and a summary of the network out."""

from snf_app import widgets
from snf_app.data import draft, files, overview

space = widgets.page("data", "Load who is linked to whom, and what is known about each node.")
files.drop_zone(space)
files.examples(space)

if draft.current(space).files:
    files.roles(space)
    attempt = files.read(space)
    if attempt is not None:
        files.paper_offer(space, attempt.journal)
        files.problems(space, attempt)
    files.earlier_work(space)
    if attempt is not None:
        files.previews(space, attempt.journal)
        files.options(space, attempt.journal)

if space.network is not None and draft.pending(space) is None:
    overview.load_report(space.network)
    overview.summary(space.network)
    overview.network_picture(space.network)
    widgets.link("design", "Next: design the model")
