"""Is an answer our solution, but for names, comments and statements that do nothing?"""

import ast
import inspect

from ..checker.marking import Exercise


def is_copied(source: str, exercise: Exercise) -> bool:
    return same_function(source, inspect.getsource(exercise.solution), exercise.name)


def same_function(source: str, other: str, name: str) -> bool:
    return _shape(source, name) == _shape(other, name)


def _shape(source: str, name: str) -> str:
    """A function without its comments, docstrings and annotations, and with its names numbered."""
    functions = [node for node in ast.parse(source).body if getattr(node, "name", "") == name]
    numbers: dict[str, int] = {}

    def shape(node: object) -> object:
        if isinstance(node, list):
            return [shape(item) for item in node if not _does_nothing(item)]
        if not isinstance(node, ast.AST):
            return node
        if isinstance(node, ast.AnnAssign) and node.value:
            node = ast.Assign([node.target], node.value)
        parts: list[object] = [type(node).__name__]
        for key, value in ast.iter_fields(node):
            if key in ("id", "name") or isinstance(node, ast.arg) and key == "arg":
                parts.append(numbers.setdefault(value, len(numbers)))
            elif key not in ("annotation", "returns", "type_comment"):
                parts.append(shape(value))
        return parts

    return repr(shape(functions[-1:]))


def _does_nothing(node: object) -> bool:
    """A `pass`, a docstring, or another value that is thrown away."""
    return isinstance(node, ast.Pass) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant | ast.Name)
    )
