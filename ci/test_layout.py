"""The layout check, on tiny workspaces."""

import tempfile
import unittest
from pathlib import Path

from layout import Layout, complaints

ROOMS = """
[rooms]
low = { members = ["tiny::low"], imports = [] }
high = { members = ["tiny::high"], imports = ["low"] }
"""


def check(files: dict[str, str], exceptions: str = "", is_strict: bool = False) -> list[str]:
    """The first line of each complaint about a crate with the modules `low` and `high`."""
    sources = {
        "lib.rs": "mod low; mod high;",
        "low/mod.rs": "pub struct Low;",
        "high.rs": "pub struct High;",
        **files,
    }
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "tiny/src/low").mkdir(parents=True)
        (root / "Cargo.toml").write_text('[workspace]\nmembers = ["tiny"]')
        (root / "tiny/Cargo.toml").write_text('[package]\nname = "tiny"')
        for name, text in sources.items():
            (root / "tiny/src" / name).write_text(text)
        layout = Layout.parse(f"exceptions = [{exceptions}]{ROOMS}")
        return [line.splitlines()[0] for line in complaints(root, layout, is_strict)]


SIBLINGS = {
    "low/mod.rs": "mod a; mod b; pub use b::B;",
    "low/a.rs": "use super::B; pub struct A(B);",
    "low/b.rs": "pub struct B(Box<super::a::A>);",
}


class LayoutTest(unittest.TestCase):
    def test_an_import_may_go_down(self) -> None:
        self.assertEqual(check({"high.rs": "use crate::low::Low;"}), [])

    def test_an_import_may_not_go_up(self) -> None:
        for code in ["use crate::{high::{self, High}};", "fn f(_: crate::high::High) {}"]:
            self.assertEqual(check({"low/mod.rs": code}), ["low may not use high"])

    def test_comments_strings_and_tests_are_no_imports(self) -> None:
        code = '// crate::high::A\nconst A: &str = "crate::high::A";\n'
        code += "#[cfg(test)]\nmod tests { use crate::high::A; }"
        self.assertEqual(check({"low/mod.rs": code}), [])

    def test_each_module_needs_a_room(self) -> None:
        self.assertEqual(
            check({"lib.rs": "mod low; mod high; mod new;", "new.rs": ""}), ["tiny::new is in no room"]
        )

    def test_a_cycle_is_found_through_a_re_export(self) -> None:
        self.assertEqual(check(SIBLINGS), ["cycle in tiny::low: a b"])

    def test_an_exception_must_be_needed(self) -> None:
        exception = '"cycle in tiny::low: a b"'
        self.assertEqual(check(SIBLINGS, exception, is_strict=True), [])
        self.assertEqual(len(check({}, exception, is_strict=True)), 1)
