//! Blank node labels that are unique in a store. All of them are valid in N-Triples.

use std::fmt::Write;

use super::{Term, skolem};

/// The file that a blank node comes from, and whether its labels are shared with other files.
#[derive(Clone, Copy, Debug)]
pub struct BlankScope {
    pub file_number: u32,
    pub shared: bool,
}

impl BlankScope {
    /// The store's label for a node written as `_:written`.
    pub fn label<'a>(self, written: &'a str, scratch: &'a mut String) -> &'a str {
        if self.shared && !is_reserved(written.trim_start_matches('_')) {
            return written;
        }
        scratch.clear();
        if !self.shared {
            write!(scratch, "f{}", self.file_number).expect("a String takes any text");
        }
        scratch.extend(["_", written]);
        scratch
    }

    /// The store's term for a term as the file wrote it.
    #[inline]
    pub fn apply<'a>(self, term: Term<'a>, scratch: &'a mut String) -> Term<'a> {
        if let Term::Blank(written) = term { Term::Blank(self.label(written, scratch)) } else { term }
    }

    /// The store's label for the file's `index`th node without a label, such as `[]`.
    pub fn anonymous_label(self, index: u64, scratch: &mut String) -> &str {
        scratch.clear();
        write!(scratch, "f{}-{index}", self.file_number).expect("a String takes any text");
        scratch
    }
}

/// An export that is read back holds such labels. They must not capture another file's `[]`, or a
/// node of `SKOLEM`.
fn is_reserved(label: &str) -> bool {
    looks_anonymous(label) || skolem::parts(label).is_some()
}

fn looks_anonymous(label: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let numbers = label.strip_prefix('f').and_then(|rest| rest.split_once('-'));
    numbers.is_some_and(|(file, index)| is_number(file) && is_number(index))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn distinct_nodes_get_distinct_labels() {
        for shared in [false, true] {
            let mut labels = HashSet::new();
            for file_number in [1, 11] {
                let scope = BlankScope { file_number, shared };
                for written in ["1", "1_1", "f1-1", "_f1-1"] {
                    labels.insert(scope.label(written, &mut String::new()).to_owned());
                }
                labels.insert(scope.anonymous_label(1, &mut String::new()).to_owned());
            }
            assert_eq!(labels.len(), if shared { 6 } else { 10 });
        }
    }
}
