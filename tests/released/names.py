"""Lists what a tree offers to programs: `python tests/released/names.py TREE > tests/released/names-N.txt`.

A line holds a module, and any function, class, member or constant of it, with its arguments in order.
"""

import ast
import sys
from pathlib import Path


def _arguments(function):
    given = function.args
    names = [one.arg for one in given.posonlyargs + given.args if one.arg not in ("self", "cls")]
    optional = len(names) - len(given.defaults)
    return [name + "=" * (place >= optional) for place, name in enumerate(names)]


def _offered(body, prefix=""):
    for node in body:
        if isinstance(node, ast.FunctionDef):
            called = not any("property" in ast.unparse(one) or "." in ast.unparse(one) for one in node.decorator_list)
            yield prefix + node.name, _arguments(node) * called
        elif isinstance(node, ast.ClassDef):
            fields = [one for one in node.body if isinstance(one, ast.AnnAssign) and "kw_only" not in ast.unparse(one)]
            plain = not node.bases and any("dataclass" in ast.unparse(one) for one in node.decorator_list)
            arguments = [one.target.id + "=" * bool(one.value) for one in fields] * plain
            own = [one for one in node.body if isinstance(one, ast.FunctionDef)]
            yield node.name, next((_arguments(one) for one in own if one.name == "__init__"), arguments)
            yield from _offered(own, f"{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in ast.walk(node.target if isinstance(node, ast.AnnAssign) else node.targets[0]):
                if isinstance(target, ast.Name) and isinstance(target.ctx, ast.Store):
                    yield target.id, []


def offered(tree):
    for package in ("main.py", "app", "core", "db", "devices", "gui"):
        for file in sorted((tree / package).rglob("*.py")) or [tree / package]:
            module = ".".join(file.relative_to(tree).with_suffix("").parts).removesuffix(".__init__")
            yield module
            for name, arguments in _offered(ast.parse(file.read_text(encoding="utf-8")).body):
                if not any(part.startswith("_") for part in name.split(".")):
                    yield " ".join([module, name, *arguments])


if __name__ == "__main__":
    print("\n".join(offered(Path(sys.argv[1]))))
