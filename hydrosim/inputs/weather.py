"""A series of capacity factors for wind or solar."""

from pathlib import Path

from hydrosim.inputs.flows import FlowFile, as_flow_file, read_records
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.source import Source


def read_capacity_factors(
    path: Path, file_format: FileFormat, key: str, *, column: str | None = None
) -> FlowFile:
    """Read one series, in any layout that a river's flow may have."""
    source = Source(Path(path), file_format, f"{key}.format", f"{key}.column")
    records = read_records(source, column)
    values = records.series.observed.to_numpy()
    if (over := values > 1).any():
        raise source.error(
            f"{values[over][0]:g} is not a capacity factor, which is from 0 to 1. Divide the "
            "series by the capacity, or percentages by 100.",
            row=int(records.series.lines[over][0]),
        )
    if not values.any():
        raise source.error(f"has no output on any day. Set {key}.column to another series.")
    return as_flow_file(records, source)
