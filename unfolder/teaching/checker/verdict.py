"""What a check found, as data. The notebook, the website and `unfolder mark` each put it into their own words."""

import io
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field, replace

from .my_work import shell

RIGHT, WRONG, BLANK = "right", "wrong", "blank"  # the last: a `...` is still there
LONGEST_OUTPUT, MOST_LINES = 2000, 20  # of the reader's own printing, in characters and in lines


@dataclass(frozen=True)
class Verdict:
    """Every text here is as true on a web page as in a notebook."""

    outcome: str
    fault: str = ""  # what is wrong, in a sentence or two
    line: str = ""  # the reader's own line that raised an error
    case: str = ""  # what is special about the case that failed
    given: Mapping[str, str] = field(default_factory=dict)  # its arguments, by name
    expected: str = ""
    got: str = ""
    hints: Sequence[str] = ()
    stuck: bool = False  # the hints are used up, so it is time to offer our solution
    output: str = ""  # the start of what the reader's code printed
    not_kept: str = ""  # why a right answer could not be kept, and which line to change

    @property
    def passed(self) -> bool:
        return self.outcome == RIGHT

    @property
    def summary(self) -> str:
        """The fault, and where it showed, on one line."""
        return " ".join(filter(None, [self.fault, *self._places()]))

    @property
    def details(self) -> str:
        """The same on several lines, and then the values, indented. An array's rows line up."""
        values = [*self.given.items(), ("yours", self.got), ("expected", self.expected)]
        rows = [f"  {name} = " + text.replace("\n", "\n" + " " * len(f"  {name} = ")) for name, text in values if text]
        return "\n".join([self.fault, *self._places(), *rows])

    def _places(self) -> list[str]:
        return [f"In the line: {self.line}"] * bool(self.line) + [f"The case: {self.case}."] * bool(self.case)


def crashed(error: BaseException) -> Verdict:
    """The error, and the last line of the reader's own that led to it."""
    frames = list(traceback.walk_tb(error.__traceback__))
    own = [(frame, number) for frame, number in frames if frame.f_globals.get("__name__") in ("__main__", "my_work")]
    line = traceback.StackSummary.extract(iter(own[-1:]))[0].line if own else ""
    fault = f"It raises {type(error).__name__}: {str(error).strip()[:300].rstrip('.')}."
    if isinstance(error, SyntaxError):
        fault, line = f"It does not run. {type(error).__name__} in line {error.lineno}: {error.msg}.", error.text
    if isinstance(error, RecursionError):
        fault = "It calls itself too deeply for Python (RecursionError). Does it stop? If so, use a loop instead."
    return Verdict(WRONG, fault, line=(line or "").strip())


class Printed(io.StringIO):
    """Keeps only the start of what is written, so that a loop cannot fill the memory."""

    def write(self, text: str) -> int:
        super().write(text[: max(LONGEST_OUTPUT + 1 - self.tell(), 0)])
        return len(text)


def captured(check: Callable[[], Verdict]) -> Verdict:
    """The verdict of a check. What was printed or displayed meanwhile is not shown, but becomes its `output`."""
    printed = Printed()
    with redirect_stdout(printed), redirect_stderr(printed):
        if shell():
            from IPython.utils.capture import capture_output

            with capture_output(stdout=False, stderr=False) as displayed:
                verdict = check()
            printed.writelines(f"{each.data.get('text/plain')}\n" for each in displayed.outputs)
        else:
            verdict = check()
    whole = printed.getvalue() + verdict.output
    start = "".join(whole[:LONGEST_OUTPUT].splitlines(True)[:MOST_LINES])
    return replace(verdict, output=start.rstrip() + ("\n[and more]" if start != whole else ""))
