"""Read the workbooks that the command writes, and no others, without a further dependency."""

import re
import zipfile
from typing import IO
from xml.etree import ElementTree

_TAG = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def read_columns(file: IO[bytes]) -> dict[str, list[str | None]]:
    """Return the text of the cells under each name. None is an empty cell."""
    rows = []
    with zipfile.ZipFile(file) as archive, archive.open("xl/worksheets/sheet1.xml") as sheet:
        for _, element in ElementTree.iterparse(sheet):
            if element.tag == _TAG + "row":
                rows.append([_text("".join(cell.itertext())) for cell in element])
                element.clear()
    return {str(column[0]): list(column[1:]) for column in zip(*rows, strict=True)}


def _text(stored: str) -> str | None:
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), stored) or None
