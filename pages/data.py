"""Files in; a preview, the load report and a summary of the network out."""

from snf_app import widgets
from snf_app.data import draft, files, overview

space = widgets.page("data", "Load who is linked to whom, and what is known about each node.")
files.drop_zone(space)
files.examples(space)

attempt = None
if draft.current(space).files:
    files.roles(space)
    attempt = files.read(space)
if attempt is not None:
    files.paper_offer(space, attempt.journal)
    files.problems(space, attempt)
files.earlier_work(space)

network = None if draft.pending(space) else space.network
if network is not None:
    overview.load_report(network)
if attempt is not None:
    files.previews(space, attempt.journal)
    files.options(space, attempt.journal)
if network is not None:
    overview.summary(network)
    overview.network_picture(network)
    widgets.link("design", "Next: design the model")
