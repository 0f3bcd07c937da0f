import re
import zipfile

import pytest

from hydrosim import InputError
from tests.inputs.test_table import read


def test_a_far_cell_is_refused_though_the_sheet_does_not_state_its_size(workbook, tmp_path):
    """Before 0.11, python-calamine aborts the process as it asks for the whole rectangle."""
    stated = workbook(Data=[["date", "flow"], {"XFD": "stray"}])
    with zipfile.ZipFile(stated) as old, zipfile.ZipFile(tmp_path / "far.xlsx", "w") as new:
        for name in old.namelist():
            content = re.sub(rb"<dimension [^>]*>", b"", old.read(name))
            new.writestr(name, re.sub(rb'( r="(XFD)?)2"', rb'\g<1>1000000"', content))
    with pytest.raises(InputError, match=r"far\.xlsx"):
        read(tmp_path / "far.xlsx")
