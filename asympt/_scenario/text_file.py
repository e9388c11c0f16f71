"""The text of a file, in whichever encoding and line ends it was saved."""

import codecs
import re
from pathlib import Path

from asympt._support.errors import InputError
from asympt._support.files import PathLike

MAX_FILE_BYTES = 20_000_000

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: PathLike) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252 text, with no byte-order mark and Unix line ends."""
    try:
        if Path(path).is_dir():
            raise InputError(f"Cannot read {path}: it is a folder, not a file.")
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive. Save a table as .csv or .xlsx.")
    # DOS programs end a file with Ctrl-Z.
    text = _decoded(data, path).lstrip("\ufeff").rstrip("\x1a\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        raise InputError(f"{path}, line {line} holds a zero byte. Save it as UTF-8 text.")
    if not text.strip():
        raise InputError(f"{path} is empty.")
    # Text copied from a manual may come with its code fence.
    return re.sub(r"(?m)^```\w* *$", "", text)


def _decoded(data: bytes, path: PathLike) -> str:
    for encoding in _encodings(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    for encoding, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return [encoding]
    return ["utf-8", "cp1252"]
