"""Print lines that hold users' file names."""

from typing import TextIO


def say(line: str, stream: TextIO) -> None:
    """Print one line on any terminal. A newline or an escape code in a file name is shown, not obeyed."""
    line = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
