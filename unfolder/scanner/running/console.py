"""Print lines that hold users' file names."""

import os
import unicodedata
from contextlib import suppress
from typing import TextIO

CONTROLS = ("Cc", "Cs", "Zl", "Zp")  # Unicode's categories of control codes, undecodable bytes and line breaks
REORDERING = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")  # its classes that rearrange a line


def say(line: str, stream: TextIO | None) -> None:
    """Print one line on any terminal. A newline or an escape code in a file name is shown, not obeyed."""
    show("".join(map(_harmless, line)) + "\n", stream)


def show(text: str, stream: TextIO | None) -> None:
    """Print our own text as it is, whatever the stream's encoding, and even if the stream is broken."""
    if stream is None:  # the command was started with it closed
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), end="", file=stream, flush=True)
    except OSError:  # the reader has gone, as `head` does; the pages still matter
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())  # or Python's flush at exit would fail too


def _harmless(character: str) -> str:
    if unicodedata.category(character) in CONTROLS or unicodedata.bidirectional(character) in REORDERING:
        return character.encode("unicode_escape").decode()
    return character
