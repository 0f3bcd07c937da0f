"""Checking a whole result folder against its manifest."""

from hydrosim.answers.words import counted, disk_space
from hydrosim.results.inventory import Inventory
from hydrosim.results.reading import Source, opened


def verify(results: Source) -> str:
    """Check every stored file, and say what was checked. Damage raises `InputError`."""
    results = opened(results)
    folder, files = results.path, Inventory(results.path, results.manifest)
    files.check(files.names, thorough=True)
    size = disk_space(sum((folder / name).stat().st_size for name in files.names))
    whole = f"{folder}: all {counted(len(files.names), 'file')} ({size})"
    if files.has_hashes:
        lines = [f"{whole} are as they were written."]
    else:
        lines = [f"{whole} can be read. They have no hashes, so a changed number would not show."]
    tables = {(folder / name).parent for name in files.names}
    present = {f"{table.name}/{path.name}" for table in tables for path in table.glob("*.parquet")}
    if unlisted := sorted(present.difference(files.names)):
        lines.append(
            f"Not in the manifest, and so read only by other programs: {', '.join(unlisted)}."
        )
    return "\n".join(lines)
