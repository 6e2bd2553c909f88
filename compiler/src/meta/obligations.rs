//! The checks that directives leave for later, and running them on every core.

use std::fmt;
use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::fault::{Checked, Fault};
use super::theory::{Snapshot, Theory};
use crate::lf::{Moment, Signature};
use crate::source::{Diagnostic, Sources, Span};

/// Fewer obligations than this are not worth another thread.
const PER_THREAD: usize = 32;

#[derive(Clone)]
pub(super) struct Obligation {
    pub(super) moment: Moment,
    pub(super) span: Span,
    pub(super) check: Arc<dyn Fn(Snapshot<'_>) -> Checked + Send + Sync>,
}

impl fmt::Debug for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Obligation").field("span", &self.span).finish_non_exhaustive()
    }
}

/// The first fault of each directive that has one, in order.
pub(super) fn discharge(
    signature: &Signature,
    theory: &mut Theory,
    sources: &Sources,
) -> Vec<(Moment, Diagnostic)> {
    let obligations = std::mem::take(&mut theory.obligations);
    let (theory, next) = (&*theory, AtomicUsize::new(0));
    let work = || {
        let mut faults: Vec<(usize, Box<Fault>)> = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(&Obligation { moment, ref check, .. }) = obligations.get(index) else {
                return faults;
            };
            faults
                .extend(check(Snapshot { signature, theory, moment }).err().map(|it| (index, it)));
        }
    };
    let mut faults = thread::scope(|scope| {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        let wanted = obligations.len() / PER_THREAD;
        let threads = if wanted > 1 { wanted.min(cores()) } else { 1 };
        // What a thread that cannot be started would have done, the others do.
        let others: Vec<_> =
            (1..threads).flat_map(|_| thread::Builder::new().spawn_scoped(scope, work)).collect();
        let mut faults = work();
        for other in others {
            faults.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        faults
    });
    faults.sort_unstable_by_key(|fault| fault.0);
    faults.dedup_by_key(|fault| obligations[fault.0].moment);
    let report = |(index, fault): (usize, Box<Fault>)| {
        let Obligation { moment, span, .. } = obligations[index];
        let fault = theory.missing.iter().fold(fault, |fault, it| it.with_caveat(fault));
        (moment, signature.with_instances(fault.diagnostic(signature, sources, span), moment))
    };
    faults.into_iter().map(report).collect()
}
