"""Bytes to text, in the encodings that editors and spreadsheets write."""

import codecs
import re
from collections import Counter

from hydrosim.inputs.source import Source

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")  # Windows, DOS and the old Mac, likeliest first
_EXPECTED = frozenset("æøåÆØÅäöÄÖéü€³\xa0–\u2019\u201c\u201d")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def decode(raw: bytes, source: Source) -> tuple[str, str | None]:
    """The text of a file, and its code page if no byte-order mark or setting told it."""
    page = None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if not encoding and not raw.startswith(codecs.BOM_UTF8):
        encoding = source.format.encoding or _unmarked_utf16(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise source.error(
                f"is not written in {encoding}. Save it as UTF-8, or correct "
                f"{source.key}.encoding.",
                row=raw.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            ) from None
        text, page = _decode_legacy(raw)
    opening = text[:4096].rstrip("\x00")
    if len(_CONTROL.findall(opening)) > 2 + len(opening) / 20:
        raise source.error("is not a table. Save it as CSV, xlsx or Parquet.")
    return text.rstrip("\x1a"), page  # DOS programs end a file with Ctrl-Z


def _unmarked_utf16(raw: bytes) -> str | None:
    """Digits and Latin letters in UTF-16 have a zero in every other byte."""
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if abs(even - odd) <= len(raw[:400]) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_legacy(raw: bytes) -> tuple[str, str]:
    """Read UTF-8 with a few stray bytes as such, and else the code page that spells best."""
    text = raw.decode("utf-8", errors="surrogateescape")
    strays = Counter(_STRAY_BYTE.findall(text[:5_000_000]))
    as_byte = {stray: bytes([ord(stray) - 0xDC00]) for stray in map(chr, range(0xDC80, 0xDD00))}
    page = max(
        _CODE_PAGES,
        key=lambda name: sum(
            count
            for stray, count in strays.items()
            if as_byte[stray].decode(name, errors="replace") in _EXPECTED
        ),
    )
    if any(letter in text for letter in (*_EXPECTED, "\ufeff")):
        text = _STRAY_BYTE.sub(lambda hit: as_byte[hit[0]].decode(page, errors="replace"), text)
        return text, page
    return raw.decode(page, errors="replace"), page
