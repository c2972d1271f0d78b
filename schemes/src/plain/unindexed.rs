use super::Plain;
use crate::reader::Lookup;
use crate::scheme::Tuple;
use crate::{Access, Domain, Id, Scheme};

/// An access without an index. Testing a whole fact is one probe, and anything else is a scan.
pub(super) struct Unindexed<'a> {
    pub(super) table: &'a Plain,
    pub(super) domain: Domain,
    pub(super) access: Access,
}

impl Unindexed<'_> {
    fn pattern(&self, key: &[Id]) -> Vec<Option<Id>> {
        let mut pattern = vec![None; self.table.arity()];
        self.access.key().zip(key).for_each(|(column, &id)| pattern[column] = Some(id));
        pattern
    }
}

impl Lookup for Unindexed<'_> {
    fn len_bound(&self, _key: &[Id]) -> usize {
        usize::MAX
    }

    fn visit(&self, key: &[Id], visit: &mut dyn FnMut(&[Id])) {
        let column = self.access.value();
        for run in self.table.matching(self.domain, &self.pattern(key)) {
            visit(if run.column == column { &run.values } else { &run.tuple[column..=column] });
        }
    }

    fn filter(&self, key: &[Id], list: &mut Vec<Id>, wanted: bool) {
        list.retain(|&value| self.contains(key, value) == wanted);
    }

    fn contains(&self, key: &[Id], value: Id) -> bool {
        if key.len() + 1 == self.table.arity() {
            let mut fact = Tuple::from_slice(key);
            fact.insert(self.access.value(), value);
            return self.table.contains(self.domain, &fact);
        }
        let mut pattern = self.pattern(key);
        pattern[self.access.value()] = Some(value);
        self.table.matching(self.domain, &pattern).next().is_some()
    }
}
