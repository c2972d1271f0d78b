//! A store that is loaded and changed as the arguments say, under their limits and with their progress bar.

use std::mem::ManuallyDrop;

use foldlog::{Options, Store};

use crate::arguments::StoreArguments;
use crate::contradictions;
use crate::limits::Limits;
use crate::progress::Bar;
use crate::stderr::tell;

pub(crate) struct Session {
    /// It is never dropped: the process ends next, and frees gigabytes faster than it could.
    pub(crate) store: ManuallyDrop<Store>,
    pub(crate) bar: Bar,
    limits: Limits,
    is_quiet: bool,
}

impl Session {
    pub(crate) fn load(arguments: &StoreArguments, options: Options) -> foldlog::Result<Self> {
        let (bar, limits) = (Bar::new(arguments.quiet), arguments.limits.start());
        let mut store = ManuallyDrop::new(Store::new(limits.apply(bar.follow(options)))?);
        bar.during("loading", || store.load(&arguments.inputs()))?;
        Ok(Self { store, bar, limits, is_quiet: arguments.quiet })
    }

    pub(crate) fn reason<T>(
        &mut self,
        message: &str,
        work: impl FnOnce(&mut Store) -> foldlog::Result<T>,
    ) -> foldlog::Result<T> {
        self.bar.during(message, || self.limits.reasoning(&mut self.store, work))
    }

    pub(crate) fn tell_remarks(&self) {
        self.store
            .notes()
            .iter()
            .filter(|_| !self.is_quiet)
            .for_each(|note| tell(format_args!("note: {note}")));
        let warnings = self.store.warnings().into_iter().chain(contradictions::warning(&self.store));
        warnings.for_each(|warning| tell(format_args!("warning: {warning}")));
    }

    /// Ends the limits.
    pub(crate) fn into_store(self) -> Store {
        ManuallyDrop::into_inner(self.store)
    }
}
