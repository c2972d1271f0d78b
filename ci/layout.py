"""Checks that imports follow the rooms of layout.toml, and that no folder's files form a cycle."""

import argparse
import sys
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from pathlib import Path

from rust_imports import Module, read_module, used_by

Graph = Mapping[str, Set[str]]


@dataclass(frozen=True)
class Layout:
    # By room: the crates and modules that it consists of, and the rooms that it may use.
    members: dict[str, list[str]]
    imports: dict[str, set[str]]
    exceptions: set[str]

    @staticmethod
    def parse(text: str) -> "Layout":
        document = tomllib.loads(text)
        rooms = document["rooms"].items()
        return Layout(
            members={name: room["members"] for name, room in rooms},
            imports={name: set(room["imports"]) for name, room in rooms},
            exceptions=set(document["exceptions"]),
        )

    def room_of(self, crate: str, module: str = "") -> str | None:
        places = {crate, f"{crate}::{module}"}
        return next((room for room, members in self.members.items() if places.intersection(members)), None)


def reachable(graph: Graph, start: str) -> set[str]:
    """The ends of all paths of one step or more."""
    found: set[str] = set()
    pending = [start]
    while pending:
        new = set(graph.get(pending.pop(), ())) - found
        found |= new
        pending += new
    return found


def cycles(graph: Graph) -> set[str]:
    """Each strongly connected component that has a cycle, as a list of names."""
    reach = {node: reachable(graph, node) for node in graph}
    components = ([other for other in reach[node] if node in reach.get(other, ())] for node in graph)
    return {" ".join(sorted(component)) for component in components if component}


def read_crates(root: Path) -> dict[str, Module]:
    """The workspace's crates, by the names that code knows them by."""
    crates = {}
    for member in tomllib.loads((root / "Cargo.toml").read_text())["workspace"]["members"]:
        name = tomllib.loads((root / member / "Cargo.toml").read_text())["package"]["name"]
        library = root / member / "src/lib.rs"
        crates[name.replace("-", "_")] = read_module(
            library if library.exists() else library.with_name("main.rs")
        )
    return crates


def room_faults(layout: Layout, crates: dict[str, Module]) -> Iterator[str]:
    yield from (f"the rooms form a cycle: {cycle}" for cycle in cycles(layout.imports))
    for crate, root in crates.items():
        for module in root.walk():
            room = layout.room_of(crate, *module.path[:1])
            if room is None:
                # A crate that is split into rooms may have a root that only re-exports.
                if module.path or not any(layout.room_of(crate, child) for child in root.children):
                    yield f"{'::'.join([crate, *module.path[:1]])} is in no room"
                continue
            allowed = {None, room, *reachable(layout.imports, room)}
            for used in used_by(module):
                other = (
                    layout.room_of(used) if isinstance(used, str) else layout.room_of(crate, *used.path[:1])
                )
                if other not in allowed:
                    yield f"{room} may not use {other}"


def folder_graphs(root: Module) -> dict[Module, dict[str, set[str]]]:
    """For each module with children: which use which. A subfolder counts as one.

    The module's own file is left out. It holds the types that its children extend, and calls those children.
    """
    graphs: dict[Module, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for module in root.walk():
        for used in used_by(module):
            if isinstance(used, str):
                continue
            folder = module
            while folder.parent and used.path[: len(folder.path)] != folder.path:
                folder = folder.parent
            if folder not in (module, used):
                depth = len(folder.path)
                graphs[folder][module.path[depth]].add(used.path[depth])
    return graphs


def faults(root: Path, layout: Layout) -> dict[str, list[str]]:
    """Each fault, with the imports that a cycle consists of."""
    crates = read_crates(root)
    found: dict[str, list[str]] = {fault: [] for fault in room_faults(layout, crates)}
    for crate, crate_root in crates.items():
        for folder, graph in folder_graphs(crate_root).items():
            for cycle in cycles(graph):
                entries = cycle.split()
                steps = [
                    f"{entry} uses {', '.join(sorted(graph[entry].intersection(entries)))}"
                    for entry in entries
                ]
                found[f"cycle in {'::'.join([crate, *folder.path])}: {cycle}"] = steps
    return found


def complaints(root: Path, layout: Layout, is_strict: bool) -> list[str]:
    found = faults(root, layout)
    lines = ["\n    ".join([fault, *found[fault]]) for fault in sorted(found.keys() - layout.exceptions)]
    if is_strict:
        lines += [
            f"this exception is no longer needed: {stale}"
            for stale in sorted(layout.exceptions - found.keys())
        ]
    return lines


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strict", action="store_true", help="also fail if an exception is no longer needed")
    is_strict = parser.parse_args().strict
    here = Path(__file__).resolve().parent
    layout = Layout.parse((here / "layout.toml").read_text())
    lines = complaints(here.parent, layout, is_strict)
    for line in lines:
        print(f"error: {line}", file=sys.stderr)
    if not lines:
        print(f"the layout holds, with {len(layout.exceptions)} exceptions")
    return int(bool(lines))


if __name__ == "__main__":
    sys.exit(main())
