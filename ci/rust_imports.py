"""Finds which source files of a Rust crate use which others.

A name is followed through re-exports to the file that defines it. Declaring a module, or re-exporting a name
that the file does not mention again, is no use. Test code is left out. Method calls are not seen.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

Names = tuple[str, ...]

NOT_CODE = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \b[bc]?r(\#*)".*?"\1 | "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.[^']*)'""",
    re.DOTALL | re.VERBOSE,
)
TEST_ONLY = re.compile(r"#\[cfg\((?:test|doctest|all\(test\b[^\]]*)\)\]")
VISIBILITY = re.compile(r"\bpub\s*\([^)]*\)")
USE = re.compile(r"\b(pub\s+)?use\s+([^;<]+);")
MODULE = re.compile(r"\bmod\s+(\w+)\s*;")
DEFINITION = re.compile(r"\b(?:struct|enum|trait|type|fn|const|static)\s+(?=(\w+))")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")


@dataclass(frozen=True)
class Use:
    path: Names
    name: str
    is_exported: bool


@dataclass(eq=False)
class Module:
    file: Path
    path: Names
    parent: "Module | None"
    uses: list[Use]
    # The file without comments, strings, tests, `use` and `mod` items.
    code: str
    children: dict[str, "Module"] = field(default_factory=dict)

    def root(self) -> "Module":
        return self.parent.root() if self.parent else self

    def walk(self) -> Iterator["Module"]:
        yield self
        for child in self.children.values():
            yield from child.walk()


def end_of_item(code: str, start: int) -> int:
    """Where the item, field or match arm that starts at `start` ends."""
    is_item = re.match(
        r"\s*(#\[[^\]]*\]\s*)*(pub\s+)?(fn|impl|struct|enum|type|const|static)\b", code[start:]
    )
    depth = 0
    for position in range(start, len(code)):
        character = code[position]
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:
            return position
        if depth == 0 and (character in ";}" or (character == "," and not is_item)):
            return position + 1
    return len(code)


def shipped_code(text: str) -> str:
    code = VISIBILITY.sub("pub", NOT_CODE.sub(" ", text))
    while found := TEST_ONLY.search(code):
        code = code[: found.start()] + code[end_of_item(code, found.end()) :]
    return code


def parse_use(tree: str, is_exported: bool) -> Iterator[Use]:
    """Each leaf of a tree such as `a::{b, c::{self, d as e}}`."""
    prefixes: list[Names] = [()]
    path: Names = ()
    alias = None
    tokens = iter([*re.findall(r"\w+|[{},*]", tree), ","])
    for token in tokens:
        if token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = prefixes[-1] + (() if path == ("self",) else path)
                yield Use(whole, alias or whole[-1], is_exported)
            path = ()
            alias = None
            if token == "}":
                prefixes.pop()
        elif token == "as":
            alias = next(tokens)
        else:
            path += (token,)


def read_module(file: Path, path: Names = (), parent: Module | None = None) -> Module:
    """The module in `file`, with all that it declares."""
    code = shipped_code(file.read_text())
    uses = [use for public, tree in USE.findall(code) for use in parse_use(tree, bool(public))]
    module = Module(file, path, parent, uses, MODULE.sub("", USE.sub("", code)))
    folder = file.parent if parent is None or file.name == "mod.rs" else file.with_suffix("")
    for name in MODULE.findall(code):
        flat = folder / f"{name}.rs"
        module.children[name] = read_module(
            flat if flat.exists() else folder / name / "mod.rs", (*path, name), module
        )
    return module


def resolve(module: Module, path: Names) -> Module | str:
    """The module that defines `path` as `module` means it, or its first name if that is from elsewhere."""
    for position, name in enumerate(path):
        if name == "crate":
            module = module.root()
        elif name == "super":
            module = module.parent or module
        elif name in module.children:
            module = module.children[name]
        elif name != "self":
            return resolve_item(module, path[position:], is_qualified=position > 0)
    return module


def resolve_item(module: Module, path: Names, is_qualified: bool) -> Module | str:
    for use in module.uses:
        if use.name == path[0] and use.path[0] != path[0]:
            return resolve(module, use.path + path[1:])
    for use in module.uses:
        if use.name == "*" and is_qualified:
            source = resolve(module, use.path[:-1])
            if isinstance(source, Module) and path[0] in DEFINITION.findall(source.code):
                return source
    return module if is_qualified else path[0]


def used_by(module: Module) -> set[Module | str]:
    """The other modules that `module` uses, and names that may be other crates."""
    words = set(re.findall(r"\w+", module.code))
    paths = [use.path for use in module.uses if not use.is_exported or use.name in words]
    paths += [tuple(found.split("::")) for found in PATH.findall(module.code)]
    return {resolve(module, path) for path in paths} - {module}
