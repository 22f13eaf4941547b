"""The `unfolder` command. Its flags are stable; the functions behind them are not, apart from `main`."""

import sys

from ..scanner.running.console import say
from ..scanner.running.stopping import stopping_on_signals

FAILED, CTRL_C = 2, 130  # exit codes


def main(argv: list[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    with stopping_on_signals():
        try:
            from .commands import run  # here, so that signals are caught from the start

            return run(sys.argv[1:] if argv is None else list(argv))
        except KeyboardInterrupt as stopped:
            _say_why("interrupted", stopped)
            return getattr(stopped, "exit_code", CTRL_C)
        except MemoryError as error:
            _say_why("out of memory", error)
        except (ValueError, OSError) as error:
            _say_why(str(error), error)
        except Exception:  # a fault of ours. Python's own exit code for it is 1, which here means "refused"
            sys.excepthook(*sys.exc_info())
        return FAILED


def _say_why(cause: str, error: BaseException) -> None:
    """A command may `add_note` to the error, to say what was kept or how to go on."""
    say(f"unfolder: {cause}", sys.stderr)
    for note in getattr(error, "__notes__", ()):
        say(note, sys.stderr)
