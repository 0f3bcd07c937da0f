"""Tables with a row for each day and a column for each hour."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from hydrosim.inputs.grid import Grid, by_rows
from hydrosim.inputs.spelling import fold
from hydrosim.inputs.table import Table

_HOUR = re.compile(r"(?:hour|h|time|kl\.?)?[ _]?(\d\d?)(?::00)*[ab]?(?: ?- ?\d\d?(?::00)?)?")


def stack_hours(table: Table) -> Table:
    """The same table with a row for each hour, or as it is if hours are not its columns."""
    hours = {
        column: found[1]
        for column, name in enumerate(table.names)
        if (found := _HOUR.fullmatch(fold(name)))
    }
    if not set(range(1, 24)) <= set(map(int, hours.values())) or len(hours) > 26:
        return table
    kept = [column for column in range(len(table.names)) if column not in hours]
    # A daily mean or sum beside the hours would pass for another column of prices.
    kept = [c for c in kept if not re.match("av|mean|sum|min|max|snitt", fold(table.names[c]))]
    rows = np.tile(table.rows, len(hours))
    columns = [table.grid.column(column, rows) for column in kept]
    columns.append(pa.array(np.repeat(list(hours.values()), len(table)), pa.string()))
    columns.append(pa.concat_arrays([table.cells(column) for column in hours]))
    cells, starts = by_rows(columns)
    typed = np.zeros((len(rows), len(columns)), dtype=np.bool_)
    typed[:, -1] = np.concatenate([table.grid.typed_in(column, table.rows) for column in hours])
    return replace(
        table,
        grid=Grid(cells, starts, table.grid.lines[rows], typed.ravel(), table.grid.delimiter),
        rows=np.arange(len(rows), dtype=np.int64),
        names=(*(table.names[column] for column in kept), "hour", "price"),
        labels=(*(table.labels[column] for column in kept), "hour", table.labels[min(hours)]),
    )
