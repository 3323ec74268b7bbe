"""The stated limits on input. Each is checked before memory is spent."""

from snf_core.support.errors import LimitError

MEGABYTE = 2**20
FILE_BYTES = 1000 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE
MARKUP_BYTES = 300 * MEGABYTE
ROWS = 50_000_000
COLUMNS = 10_001
CELLS = 250_000_000
SHEET_CELLS = 20_000_000
NODES = 10_000_000
NETWORKS = 10_000
# What a parser may use beyond the room that its file's size and shape justify.
PARSER_BYTES = 400 * MEGABYTE


def check_bytes(name: str, size: int, limit: int, state: str = "") -> None:
    if size > limit:
        raise LimitError(
            f"{name} is past the limit of {limit / MEGABYTE:,.0f} MB{state}. "
            "Keep only the columns that you need, in a CSV or Parquet edge list."
        )


def check_shape(name: str, rows: int, columns: int, cells: int | None = None) -> None:
    sizes = (
        ("rows", rows, ROWS),
        ("columns", columns, COLUMNS),
        ("cells", rows * columns, cells or CELLS),
    )
    for what, size, limit in sizes:
        if size > limit:
            raise LimitError(
                f"{name} has {size:,} {what}, past the limit of {limit:,}. Save an edge list "
                "with one row a link and only the columns that you need."
            )


def check_nodes(name: str, nodes: int) -> None:
    if nodes > NODES:
        raise LimitError(
            f"{name} has {nodes:,} nodes, past the limit of {NODES:,}. Use a part of the network."
        )


def too_much_memory(name: str, budget: int | None = None) -> LimitError:
    past = f"over {budget / MEGABYTE:,.0f} MB of memory" if budget else "more memory than there is"
    return LimitError(
        f"{name} needs {past} when unpacked. Keep only the rows and columns that you need, in a "
        "CSV edge list."
    )
