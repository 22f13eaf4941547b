"""Choose a command."""

import argparse
import gc
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module

from .. import __version__
from ..scanner.running.cores import ONE_BLAS_THREAD
from ..scanner.running.stopping import uninterrupted

COMMANDS = {  # each is a module here, which loads only if it is run
    "unfold": "turn photos into flat pages",
    "evaluate": "compute the paper's tables on a dataset",
    "mark": "mark the exercises and homework of a class",
}


def run(words: list[str]) -> int:
    if words and _belongs_to_unfold(words):
        words = ["unfold", *words]
    parser = argparse.ArgumentParser(
        prog="unfolder",
        description="Flatten photos of folded sheets of paper.",
        epilog="`unfolder photo.jpg` is short for `unfolder unfold photo.jpg`.",
    )
    parser.add_argument("--version", action="version", version=f"unfolder {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False)
        if name in words[:1]:
            our_own_process = "numpy" not in sys.modules
            # An extension that is interrupted as it loads raises errors of its own.
            with uninterrupted(), _quick_start() if our_own_process else nullcontext():
                module = import_module(f".{name}", __package__)
            module.add_arguments(command)
            command.add_argument("--jobs", type=int, metavar="N", help="processes to use (default: one for each core)")
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    if args.jobs is not None and args.jobs < 1:
        raise ValueError(f"--jobs must be at least 1, not {args.jobs}")
    return args.run(args)


@contextmanager
def _quick_start() -> Iterator[None]:
    """For the block in which the libraries are imported. It saves about a tenth of a single photo's CPU time."""
    os.environ.update(ONE_BLAS_THREAD)  # or NumPy starts threads that would only spin
    gc.disable()  # modules are never garbage, so searching them is wasted, now and at exit
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _belongs_to_unfold(words: list[str]) -> bool:
    """Whether a first word is a photo or a flag of `unfold`, rather than a mistyped command or a flag of our own."""
    word = words[0]
    if word in COMMANDS:  # `mark` became one later, so a photo or folder of that name wins, unless a CSV is asked for
        return word == "mark" and os.path.exists(word) and not any(other.endswith(".csv") for other in words)
    own_flag = word == "-h" or (len(word) > len("--") and any(f.startswith(word) for f in ("--help", "--version")))
    plain_word = re.fullmatch(r"[A-Za-z]+", word) and not os.path.exists(word)
    return not own_flag and not plain_word
