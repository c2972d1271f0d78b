use super::{Member, Union};
use crate::scheme::{FactRun, FactRuns, Tuple};
use crate::{Domain, Id, Table};

/// A cursor over facts of a union. It gives each once, and holds one row at a time.
pub struct Facts<'a> {
    tables: &'a [Table],
    domain: Domain,
    pattern: Vec<Option<Id>>,
    /// The largest comes last, and so is read first and never probed against the others.
    waiting: Vec<Member>,
    /// What must not be given (again).
    excluded: Vec<(Member, Domain)>,
    current: Option<(Member, FactRuns<'a>)>,
    run: FactRun,
    next_value: usize,
}

impl Union {
    /// The facts of `domain` that agree with `pattern` wherever it has a value.
    pub fn matching<'a>(&self, tables: &'a [Table], domain: Domain, pattern: Vec<Option<Id>>) -> Facts<'a> {
        let mut waiting: Vec<Member> = self.occupied(tables, domain).collect();
        waiting.sort_by_key(|member| tables[member.table].len(domain));
        let older = self.occupied(tables, Domain::Old).filter(|_| domain == Domain::Delta);
        let excluded = older.map(|member| (member, Domain::Old)).collect();
        let run = FactRun { tuple: Tuple::new(), column: 0, values: Vec::new() };
        Facts { tables, domain, pattern, waiting, excluded, current: None, run, next_value: 0 }
    }
}

impl Facts<'_> {
    /// The next fact.
    #[inline]
    pub fn advance(&mut self) -> Option<&[Id]> {
        while self.next_value == self.run.values.len() {
            self.run = self.next_run()?;
            self.next_value = 0;
        }
        self.run.tuple[self.run.column] = self.run.values[self.next_value];
        self.next_value += 1;
        Some(&self.run.tuple)
    }

    fn next_run(&mut self) -> Option<FactRun> {
        loop {
            if let Some((member, runs)) = &mut self.current {
                let member = *member;
                if let Some(run) = runs.next() {
                    return Some(self.keep_unseen(run, member.inverted));
                }
                self.excluded.push((member, self.domain));
                self.current = None;
            }
            let member = self.waiting.pop()?;
            let mut pattern = self.pattern.clone();
            if member.inverted {
                pattern.reverse();
            }
            self.current = Some((member, self.tables[member.table].matching(self.domain, &pattern)));
        }
    }

    fn keep_unseen(&self, mut run: FactRun, inverted: bool) -> FactRun {
        if inverted {
            run.tuple.reverse();
            run.column = 1 - run.column;
        }
        for &(member, domain) in &self.excluded {
            run.values.retain(|&value| {
                run.tuple[run.column] = value;
                !member.contains(self.tables, domain, &run.tuple)
            });
        }
        run
    }
}
