"""Keep what the reader wrote: find its text, try that text as `unfolder mark` will, and file it in `my_work`."""

import ast
import inspect
import os
import pickle
import subprocess
import sys
import textwrap
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from . import my_work
from .marking import Function
from .statements import module_text
from .verdict import BLANK, WRONG, Verdict

Recheck = Callable[[str], Verdict]  # judges the text of a file
LONGEST_RECHECK = 300  # s
IN_THE_PROCESS = """
import pathlib, pickle
job = pathlib.Path("job").resolve()
recheck, text = pickle.loads(job.read_bytes())
job.with_name("verdict").write_bytes(pickle.dumps(recheck(text)))
"""


def keep(file: str, text: str, verdict: Verdict, recheck: Recheck | None = None) -> Verdict:
    """File a right answer under this name, if its text passes the `recheck` too. File any other as an attempt."""
    if verdict.outcome == BLANK:
        return verdict
    attempt = f"{my_work.ATTEMPTS}/{Path(file).stem}.txt"
    alone = recheck(text) if recheck and verdict.passed else verdict
    if verdict.passed and not alone.passed:
        cure = "It may use only installed packages, and what your own statements define. Change that, and check again."
        verdict = replace(verdict, not_kept=f"It fails when it runs by itself. {alone.summary}\n{cure}")
    try:
        if alone.passed:
            my_work.keep(file, text.encode())
            (my_work.folder() / attempt).unlink(missing_ok=True)
        else:
            my_work.keep(attempt, f"# {' '.join(alone.summary.split())}\n{text}".encode(errors="replace"))
    except OSError as error:
        return replace(verdict, not_kept=f"{error}.") if alone.passed else verdict
    return verdict


def keep_function(name: str, function: Function, verdict: Verdict, recheck: Recheck) -> Verdict:
    """Keep a function of a notebook or a script. The `recheck` runs in a fresh process, so it must pickle."""
    if verdict.outcome == BLANK:
        return verdict
    text = module_text(_cells_so_far(name, function), name)
    return keep(f"{name}.py", text, verdict, lambda text: _in_a_fresh_process(recheck, text))


def _cells_so_far(name: str, function: Function) -> list[str]:
    """The code that has run where the function was made, up to the line that is running now."""
    shell, plain = my_work.shell(), inspect.unwrap(function)
    names = getattr(plain, "__globals__", {})
    cells = []
    if shell and (names is shell.user_ns or not names):
        names, cells = shell.user_ns, [_without_magic(cell) for cell in shell.history_manager.input_hist_parsed]
    else:
        with suppress(OSError, TypeError):
            cells = ["".join(inspect.findsource(plain)[0])]
    for frame, line in traceback.walk_stack(None):
        if cells and frame.f_globals is names and frame.f_code.co_name == "<module>":
            with suppress(SyntaxError):
                last = max(node.end_lineno or 0 for node in ast.parse(cells[-1]).body[:1] + _begun(cells[-1], line))
                cells[-1] = "\n".join(cells[-1].split("\n")[:last])
            break
    if inspect.unwrap(names.get(name, print)) is not plain:  # it was defined within another function
        with suppress(OSError, TypeError):
            cells.append(textwrap.dedent(inspect.getsource(plain)))
    return cells


def _begun(cell: str, line: int) -> list[ast.stmt]:
    return [node for node in ast.parse(cell).body if node.lineno <= line]


def _without_magic(cell: str) -> str:
    """The Python in a cell that starts with %%time or the like. IPython has made a call of it."""
    with suppress(SyntaxError, ValueError):
        match ast.parse(cell).body:
            case [
                ast.Expr(ast.Call(ast.Attribute(attr="run_cell_magic"), [ast.Constant(magic), _, ast.Constant(body)]))
            ]:
                if magic in ("time", "capture", "prun"):
                    return _without_magic(my_work.shell().transform_cell(body))
    return cell


def _in_a_fresh_process(recheck: Recheck, text: str) -> Verdict:
    """The process starts in an empty folder, so it sees neither this one's names nor the reader's other files."""
    package_home = Path(__file__).parents[3]
    settings = {"UNFOLDER_MY_WORK": my_work.folder().resolve(), "MPLBACKEND": "agg", "PYTHONPATH": package_home}
    environment = os.environ | {key: str(value) for key, value in settings.items()}
    with TemporaryDirectory(ignore_cleanup_errors=True) as empty:
        Path(empty, "job").write_bytes(pickle.dumps((recheck, text)))
        try:
            command = [sys.executable, "-c", IN_THE_PROCESS]
            subprocess.run(command, cwd=empty, env=environment, input=b"", capture_output=True, timeout=LONGEST_RECHECK)
            return pickle.loads(Path(empty, "verdict").read_bytes())
        except (OSError, subprocess.TimeoutExpired):
            return Verdict(WRONG, "It ends Python, or never finishes.")
