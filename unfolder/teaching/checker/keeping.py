"""Keep what the reader wrote: find its text, try that text as `unfolder mark` will, and file it in `my_work`."""

import ast
import inspect
import os
import pickle
import re
import subprocess
import sys
import textwrap
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from . import my_work
from .marking import Function
from .statements import module_text
from .verdict import BLANK, WRONG, Verdict

Recheck = Callable[[str], Verdict]  # judges the text of a file
NOT_BY_ITSELF = "It passed for its writer, but not by itself."
LONGEST_RECHECK = 300  # s
CELL_MAGIC = re.compile(r"get_ipython\(\)\.run_cell_magic\('(?:time|capture|prun)', (.*)\)")
LINE_MAGIC = re.compile(r"get_ipython\(\)\.run_line_magic\('time', (.*)\)$", re.MULTILINE)
IN_THE_PROCESS = """
import pathlib, pickle
job = pathlib.Path("job").resolve()
recheck, text = pickle.loads(job.read_bytes())
job.unlink()
job.with_name("verdict").write_bytes(pickle.dumps(recheck(text)))
"""


def keep(file: str, text: str, verdict: Verdict, recheck: Recheck | None = None) -> Verdict:
    """File a right answer under this name, if its text passes the `recheck` too. File any other as an attempt."""
    if verdict.outcome == BLANK:
        return verdict
    attempt = f"{my_work.ATTEMPTS}/{Path(file).stem}.txt"
    alone = recheck(text) if recheck and verdict.passed else verdict
    if verdict.passed and not alone.passed:
        cure = "Only your statements are kept, and no other file. Put all that it needs into its cell, and check again."
        verdict = replace(verdict, not_kept=f"It fails when it runs by itself. {alone.summary}\n{cure}")
    try:
        if alone.passed:
            my_work.keep(file, text.encode())
            (my_work.folder() / attempt).unlink(missing_ok=True)
        else:
            why = f"{NOT_BY_ITSELF} {alone.summary}" if verdict.passed else alone.summary
            my_work.keep(attempt, f"# {' '.join(why.split())}\n{text}".encode(errors="replace"))
    except OSError as error:
        return replace(verdict, not_kept=f"{error}.") if alone.passed else verdict
    return verdict


def keep_function(name: str, function: Function, verdict: Verdict, recheck: Recheck) -> Verdict:
    """Keep a function of a notebook or a script. The `recheck` runs in a fresh process, so it must pickle."""
    if verdict.outcome == BLANK:
        return verdict
    return _keep_statements(name, _cells_so_far(name, function), verdict, partial(_in_a_fresh_process, recheck))


def keep_source(name: str, source: str, cells: Sequence[str], verdict: Verdict, recheck: Recheck) -> Verdict:
    """Keep an editor's text, with what it needs of the earlier `cells`. One that fails is filed as it was typed."""
    if not verdict.passed:
        return keep(f"{name}.py", source, verdict)
    return _keep_statements(name, [*cells, source], verdict, recheck)


def _keep_statements(name: str, cells: Sequence[str], verdict: Verdict, recheck: Recheck) -> Verdict:
    """Keep those statements of the `cells` that the function plainly needs, or more if it fails with just those."""
    text, recheck = module_text(cells, name), cache(recheck)
    if verdict.passed and not recheck(text).passed:
        with_more = module_text(cells, name, cautious=True)
        text = with_more if recheck(with_more).passed else text
    return keep(f"{name}.py", text, verdict, recheck)


def _cells_so_far(name: str, function: Function) -> list[str]:
    """The code that has run where the function was made, up to the check that is running now."""
    shell, plain = my_work.shell(), inspect.unwrap(function)
    names = getattr(plain, "__globals__", shell.user_ns if shell else {})
    cells = [""]
    with suppress(OSError, TypeError):  # Python has no source for it
        if shell and names is shell.user_ns and any(shell.history_manager.input_hist_parsed):
            cells = [_without_magic(cell) for cell in shell.history_manager.input_hist_parsed]
        else:
            cells = ["".join(inspect.findsource(plain)[0])]
        frames = traceback.walk_stack(None)
        lines = [line for frame, line in frames if frame.f_globals is names and frame.f_code.co_name == "<module>"]
        if lines:
            cells[-1] = _up_to_the_check(cells[-1], lines[0])
        if inspect.unwrap(names.get(name, print)) is not plain:  # it was defined within another function
            cells.append(textwrap.dedent(inspect.getsource(plain)))
    return cells


def _up_to_the_check(cell: str, line: int) -> str:
    with suppress(SyntaxError):
        for node in ast.parse(cell).body:
            if (node.end_lineno or 0) >= line and "check" in ast.unparse(node):
                return "\n".join(cell.split("\n")[: node.end_lineno])
    return cell


def _without_magic(cell: str) -> str:
    """The Python under a %%time or the like, which IPython has made into a call with a string."""
    if magic := CELL_MAGIC.fullmatch(cell.strip()):
        return _without_magic(my_work.shell().transform_cell(ast.literal_eval(magic[1])[-1]))
    return LINE_MAGIC.sub(lambda magic: ast.literal_eval(magic[1]), cell)


def _in_a_fresh_process(recheck: Recheck, text: str) -> Verdict:
    """The process starts in an empty folder, so it sees neither this one's names nor the reader's other files."""
    search_path = os.pathsep.join([str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH", "")])
    settings = {"UNFOLDER_MY_WORK": str(my_work.folder().resolve()), "MPLBACKEND": "agg", "PYTHONPATH": search_path}
    with TemporaryDirectory(ignore_cleanup_errors=True) as empty:
        job, verdict = Path(empty, "job"), Path(empty, "verdict")
        job.write_bytes(pickle.dumps((recheck, text)))
        with suppress(OSError, subprocess.TimeoutExpired):
            command, environment = [sys.executable, "-c", IN_THE_PROCESS], os.environ | settings
            subprocess.run(command, cwd=empty, env=environment, input=b"", capture_output=True, timeout=LONGEST_RECHECK)
        if job.exists():  # no process could start, which must not cost the reader an answer
            return recheck(text)
        return pickle.loads(verdict.read_bytes()) if verdict.exists() else Verdict(WRONG, "It ends Python, or hangs.")
