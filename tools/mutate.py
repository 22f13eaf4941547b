"""Test the exercises' checks: python tools/mutate.py [NAME ...] [--sample N].

Each solution is changed one token at a time. The check must refuse every such mutant, unless mutate.toml says why it
is right too. The exit status is 1 if a mutant passes unexplained, or if an explanation is no longer needed.
"""

import argparse
import ast
import copy
import inspect
import random
import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from unfolder.teaching import solutions
from unfolder.teaching.checker import marking
from unfolder.teaching.checker.marking import Exercise

PATIENCE = 1  # s, after which a mutant counts as an endless loop
OPERATORS: dict[type, list[type]] = {
    **{ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.Div, ast.Add], ast.MatMult: [ast.Mult]},
    **{ast.Div: [ast.Mult, ast.FloorDiv], ast.FloorDiv: [ast.Div], ast.Mod: [ast.FloorDiv], ast.Pow: [ast.Mult]},
    **{ast.BitAnd: [ast.BitOr], ast.BitOr: [ast.BitAnd], ast.And: [ast.Or], ast.Or: [ast.And]},
    **{ast.Lt: [ast.LtE, ast.Gt], ast.LtE: [ast.Lt, ast.GtE], ast.Gt: [ast.GtE, ast.Lt], ast.GtE: [ast.Gt, ast.LtE]},
    **{ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq], ast.Is: [ast.IsNot], ast.IsNot: [ast.Is]},
}
PAIRS = [
    *[("min", "max"), ("any", "all"), ("sum", "mean"), ("argmin", "argmax"), ("maximum", "minimum"), ("sin", "cos")],
    *[("floor", "rint"), ("round", "int"), ("degrees", "radians"), ("dilate", "erode"), ("zeros", "ones")],
    *[("width", "height"), ("x", "y"), ("u", "v"), ("dx", "dy"), ("i", "j"), ("left", "right"), ("top", "bottom")],
    *[("source", "target"), ("upper", "lower"), ("vertices", "corrected")],
]
PARTNERS = {one: other for pair in PAIRS for one, other in (pair, pair[::-1])}


@dataclass(frozen=True)
class Mutant:
    exercise: Exercise
    source: str
    line: str  # the one that was changed, as it now reads

    def __str__(self) -> str:
        return f"{self.exercise.name}: {self.line}"

    def judge(self) -> marking.Verdict:
        names = dict(self.exercise.solution.__globals__)
        exec(self.source, names)
        with patch.object(marking, "PATIENCE", PATIENCE):
            return self.exercise.judge(names[self.exercise.name])


def changes(node: ast.AST) -> Iterator[dict]:
    """Each small change to a node, as new values for its fields."""
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op):
            yield from ({"op": other()} for other in OPERATORS.get(type(op), []))
            if isinstance(node, ast.BinOp) and isinstance(op, ast.Sub | ast.Div | ast.MatMult):
                yield {"left": node.right, "right": node.left}
        case ast.Compare(ops=[op]):
            yield from ({"ops": [other()]} for other in OPERATORS.get(type(op), []))
        case ast.UnaryOp():
            yield {"op": ast.UAdd()}
        case ast.Constant(bool(value)):
            yield {"value": not value}
        case ast.Constant(int(value)):
            yield from ({"value": value + step} for step in (1, -1))
        case ast.Constant(float(value)):
            yield from ({"value": float(f"{value * factor:.4g}")} for factor in (1.1, 0.9))
        case ast.Name(name, ast.Load()) if name in PARTNERS:
            yield {"id": PARTNERS[name]}
        case ast.Attribute(attr=name) if name in PARTNERS or name == "T":
            yield {"attr": PARTNERS.get(name, "real")}  # .real changes nothing
        case ast.Call(ast.Name("abs") | ast.Attribute(attr="abs" | "sqrt")):
            yield {"func": ast.parse("np.positive", mode="eval").body}
        case ast.Call(args=[first, second, *rest]):
            yield {"args": [second, first, *rest]}


def mutants(exercise: Exercise) -> Iterator[Mutant]:
    tree = ast.parse(inspect.getsource(exercise.solution))
    for node in ast.walk(tree):  # annotations do not run
        if isinstance(node, ast.arg | ast.FunctionDef):
            vars(node).update(annotation=None, returns=None)
    before = ast.unparse(tree).splitlines()
    for node in ast.walk(tree):
        for change in list(changes(node)):
            original = copy.copy(vars(node))
            vars(node).update(change)
            source = ast.unparse(tree)
            vars(node).update(original)
            if changed := [new for old, new in zip(before, source.splitlines()) if old != new]:
                yield Mutant(exercise, source, changed[0].strip())


def all_mutants() -> list[Mutant]:
    tasks = solutions.everything().values()
    return [mutant for task in tasks if isinstance(task, Exercise) for mutant in mutants(task)]


def harmless() -> dict[str, str]:
    """The mutants that are right too, each with the reason."""
    by_reason = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {mutant: reason for reason, listed in by_reason.items() for mutant in listed}


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the exercises to change; all, if none is named")
    parser.add_argument("--sample", type=int, help="try only so many mutants, the same ones every time")
    args = parser.parse_args(words)
    chosen = [mutant for mutant in all_mutants() if not args.names or mutant.exercise.name in args.names]
    chosen = random.Random(0).sample(chosen, min(args.sample or len(chosen), len(chosen)))
    passing = {str(mutant) for mutant in chosen if mutant.judge().passed}
    listed = set(harmless()) & set(map(str, chosen))
    for mutant in sorted(passing ^ listed):
        print("passes, unexplained:" if mutant in passing else "is listed as harmless, but fails:", mutant)
    print(f"{len(passing)} of {len(chosen)} mutants pass, and {len(passing - listed)} of those are unexplained.")
    return int(passing != listed)


if __name__ == "__main__":
    sys.exit(main())
