"""Decodes text whose encoding may not be stated."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from ...errors import Advice
from .request import Request

FALLBACK = "cp1252"

# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

_EAST_ASIAN = {"cp932": "Shift-JIS", "cp950": "Big5", "gb18030": "GB 18030"}
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"')
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Five bytes have no meaning in Windows-1252. They keep their number, so that nothing is lost.
_WESTERN_LETTERS = {0xDC00 + b: bytes([b]).decode(FALLBACK, "ignore") or chr(b) for b in range(0x80, 0x100)}


def decode(data: bytes, request: Request) -> str:
    """Decode by the byte-order mark, else as the user says, else as UTF-8, else as Windows-1252 and warn."""
    encoding = _marked_encoding(data) or request.settings.encoding
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeError as error:
        if encoding is not None:
            raise request.error(
                f"is not valid {encoding} text ({error}). It may be cut off; if not, save it as UTF-8 "
                f"or give its encoding with {request.flag('encoding')}."
            ) from None
    escaped = data.decode("utf-8", "surrogateescape").lstrip("\ufeff")
    strays = len(_STRAY_BYTE.findall(escaped))
    if len(_NOT_ASCII.findall(escaped)) < 2 * strays:
        escaped = data.decode("ascii", "surrogateescape")
    # If it is mostly valid UTF-8, only the stray bytes are read as Windows-1252.
    text = escaped.translate(_WESTERN_LETTERS)
    note_guess(text, request)
    return text


def decode_json(data: bytes, request: Request) -> str:
    """Like `decode`, but try East Asian encodings if the JSON's strings are broken as Windows-1252.

    In those encodings a character's second byte can be that of a backslash, which JSON takes for an escape.
    """
    if request.settings.encoding is None and re.search(rb"[\x81-\xfe]\\", data):
        western = decode(data, guess := request.trial())
        if guess.warnings and not _has_valid_strings(western):
            for encoding, name in _EAST_ASIAN.items():
                with suppress(UnicodeError):
                    if _has_valid_strings(text := data.decode(encoding)):
                        note_guess(text, request, name)
                        return text
    return decode(data, request)


def _has_valid_strings(json_text: str) -> bool:
    rest = _JSON_STRING.sub("", json_text)
    return rest.isascii() and '"' not in rest


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a byte-order mark is recognised by the zero byte in each ASCII character.
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 0 not in letters:
            return encoding
    return None


def note_guess(text: str, request: Request, read_as: str = "Western European") -> None:
    """Warn that the encoding was guessed, and quote a non-ASCII word so that the user can check it."""
    accent = re.search(r"[^\x00-\x7f][^\x00-@]{0,20}", text)
    if accent is not None:
        start = re.split(r"[^A-Za-z]", text[max(accent.start() - 20, 0) : accent.start()])[-1]
        request.warn(
            f"is not UTF-8 and was read as {read_as} text. If {(start + accent[0])[:40]!r} looks wrong, ",
            Advice("encoding", f"give its encoding with {request.flag('encoding')}."),
        )
