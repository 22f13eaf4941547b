"""Choose a command."""

import argparse
import gc
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from .. import __version__
from ..running.stopping import uninterrupted


def run(words: list[str]) -> int:
    our_own_process = "numpy" not in sys.modules
    # An extension that is interrupted as it loads raises errors of its own.
    with uninterrupted(), _quick_start() if our_own_process else nullcontext():
        from . import evaluate, mark, unfold

    parser = argparse.ArgumentParser(
        prog="unfolder",
        description="Flatten photos of folded sheets of paper.",
        epilog="`unfolder photo.jpg` is short for `unfolder unfold photo.jpg`.",
    )
    parser.add_argument("--version", action="version", version=f"unfolder {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module, summary in (
        ("unfold", unfold, "turn photos into flat pages"),
        ("evaluate", evaluate, "compute the paper's tables on a dataset"),
        ("mark", mark, "mark the exercises and homework of a class"),
    ):
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)

    # `mark` became a command later, so a photo or a folder of that name is still flattened, unless a CSV is asked for.
    is_photo = words[:1] == ["mark"] and os.path.exists("mark") and not any(word.endswith(".csv") for word in words)
    if is_photo or words and words[0] not in commands.choices and _belongs_to_unfold(words[0]):
        words = ["unfold", *words]
    args = parser.parse_args(words)
    return args.run(args)


@contextmanager
def _quick_start() -> Iterator[None]:
    """For the block in which the libraries are imported. It saves about a tenth of a single photo's CPU time."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts threads that would only spin
    gc.disable()  # modules are never garbage, so searching them is wasted, now and at exit
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _belongs_to_unfold(word: str) -> bool:
    """Whether a first word is a photo or a flag of `unfold`, rather than a mistyped command or a flag of our own."""
    own_flag = word == "-h" or (len(word) > len("--") and any(f.startswith(word) for f in ("--help", "--version")))
    plain_word = re.fullmatch(r"[A-Za-z]+", word) and not os.path.exists(word)
    return not own_flag and not plain_word
