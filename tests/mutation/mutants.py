"""Makes *mutants*: small wrong edits to a module's functions, by Cosmic Ray. They are applied in memory only."""

import ast
import hashlib
import inspect
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from types import CodeType, ModuleType

import parso
from cosmic_ray.ast import ast_nodes
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.operator import Operator
from cosmic_ray.plugins import get_operator
from parso.tree import NodeOrLeaf

from mutation.operators import OWN_OPERATORS


@dataclass(frozen=True)
class Mutant:
    module: ModuleType
    function: str
    """The qualified name of the function that is edited."""
    line: int
    before: str
    after: str
    code: CodeType
    key: str
    """A hash under which the mutant's verdict is stored. It changes only when the function's text does."""

    def apply(self) -> None:
        """Replaces the function's code with the edited code, for the rest of this process."""
        found = reduce(inspect.getattr_static, self.function.split("."), self.module)
        getattr(found, "fget", getattr(found, "func", found)).__code__ = self.code

    def __str__(self) -> str:
        return f"{self.module.__name__}:{self.line} {self.function}\n    - {self.before}\n    + {self.after}"


def mutants_of(module: ModuleType, operators: Sequence[str], spared: Sequence[str]) -> Iterator[Mutant]:
    """Yields the module's mutants. Functions and lines that match a pattern in `spared` are left alone."""
    source = inspect.getsource(module)
    seen = set()
    chosen = [*(get_operator(f"core/{name}")() for name in operators), *OWN_OPERATORS]
    for name, function in _functions(ast.parse(source).body):
        lines = source.splitlines(keepends=True)[function.lineno - 1 : function.end_lineno]
        first = function.body[0].lineno
        for operator in chosen if not _matches(spared, name) else ():
            for edited in _edits(lines, operator):
                index = next(i for i, (old, new) in enumerate(zip(lines, edited, strict=False)) if old != new)
                key = hashlib.sha256(f"{module.__name__} {name} {''.join(edited)}".encode()).hexdigest()[:16]
                line, before, after = function.lineno + index, lines[index].strip(), edited[index].strip()
                if line >= first and key not in seen and not _matches(spared, before):
                    seen.add(key)
                    if code := _compiled(module, name, function.lineno, edited):
                        yield Mutant(module, name, line, before, after, code, key)


def _functions(body: Sequence[ast.stmt], prefix: str = "") -> Iterator[tuple[str, ast.FunctionDef]]:
    for node in body:
        if isinstance(node, ast.FunctionDef):
            yield prefix + node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from _functions(node.body, f"{prefix}{node.name}.")


def _edits(lines: list[str], operator: Operator) -> Iterator[list[str]]:
    text = "".join(lines)
    for occurrence in range(sum(1 for node in _nodes(text) for _ in operator.mutation_positions(node))):
        if (edited := mutate_code(text, operator, occurrence)) != text:
            yield edited.splitlines(keepends=True)


@cache
def _nodes(text: str) -> list[NodeOrLeaf]:
    return list(ast_nodes(parso.parse(text)))


def _compiled(module: ModuleType, name: str, line: int, lines: list[str]) -> CodeType | None:
    *classes, _ = path = name.split(".")
    headers = "".join(f"{'    ' * depth}class {each}:\n" for depth, each in enumerate(classes))
    try:
        code = compile("\n" * (line - 1 - len(classes)) + headers + "".join(lines), str(module.__file__), "exec")
    except SyntaxError:
        return None
    for part in path:
        code = next(each for each in code.co_consts if isinstance(each, CodeType) and each.co_name == part)
    return code


def _matches(patterns: Sequence[str], text: str) -> bool:
    return any(re.search(pattern, text) for pattern in patterns)
