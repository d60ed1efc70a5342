"""A local file's bytes, decompressed and of bounded size, and the text that they encode."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from typing import Any

from .._runtime.config import conf

_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_URL = re.compile(r"[a-z][a-z0-9+.-]+://", re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_CHUNK_SIZE = 1 << 22
_SAMPLE_SIZE = 4096


def load(path: str) -> bytes:
    """The content of the file. Its kind is told from its first bytes, never from its name."""
    if _URL.match(path):
        raise ValueError("only local files are read; download it first")
    with open(os.path.expanduser(path), "rb") as file:
        _check_size(os.fstat(file.fileno()).st_size)
        content = _read_within_limit(file)
    for signature, decompressor in _DECOMPRESSORS.items():
        if content.startswith(signature):
            try:
                with decompressor(io.BytesIO(content)) as stream:
                    return _read_within_limit(stream)
            except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
                raise ValueError(f"the compressed data are cut short or damaged: {error}") from None
    return content


def decode(content: bytes) -> str:
    """The content as text, with newlines for its line ends."""
    if content.startswith(b"PK\x03\x04"):
        raise ValueError("it is a zip archive or a spreadsheet; unpack it, or save it as CSV")
    text = content.decode(_encoding(content), errors="replace")
    sample = text[:_SAMPLE_SIZE]
    if len(_CONTROL_CHARACTER.findall(sample)) > 0.03 * len(sample):
        raise ValueError("it is neither a FITS file nor text")
    # Files that were concatenated have a byte-order mark at each joint.
    text = text.replace("\ufeff", "").replace("\0", "")
    return re.sub(r"\r+\n?", "\n", text)


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_SIZE]
    for high_bytes, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Every legacy code page spells numbers alike, so a wrong guess only garbles remarks.
        return "cp1252"
    return "utf-8"


def _read_within_limit(stream: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK_SIZE):
        _check_size(content.tell() + len(chunk))
        content.write(chunk)
    return content.getvalue()


def _check_size(size: int) -> None:
    if size > conf.max_file_size:
        raise ValueError(
            f"it holds more than {conf.max_file_size:,} bytes; "
            "raise boxls.conf.max_file_size to read it"
        )
