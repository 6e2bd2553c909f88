//! What a search that was stopped had been doing. Sampling happens only at pauses, so it is free.

use lfvm_bytecode_format::Map;

use super::Machine;

/// The addresses of the calls at which the machine last paused.
#[derive(Debug, Default)]
pub(super) struct Samples {
    sites: Vec<u32>,
    count: usize,
}

impl Samples {
    const KEPT: usize = 512;

    pub(super) fn add(&mut self, site: u32) {
        match self.sites.get_mut(self.count % Self::KEPT) {
            Some(oldest) => *oldest = site,
            None => self.sites.push(site),
        }
        self.count += 1;
    }

    /// How many calls to let pass before the next sample. The samples cover the later part of
    /// even a short search, and the stride varies so that it keeps step with no loop.
    pub(super) fn stride(&self, steps: u64, most: u64) -> u64 {
        let stride = (steps / Self::KEPT as u64).clamp(1, most);
        stride - lfvm_bytecode_format::hash_of(self.count) % stride.div_ceil(2)
    }
}

/// Clauses, as constants of the signature, with their shares of something; greatest first.
pub type Shares = Vec<(u32, f64)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Recurring {
    /// Whether it had been unifying or reducing for long, so that its calls tell nothing.
    pub is_busy_with_terms: bool,
    /// Of the recent calls, by the clause that made them.
    pub calls: Shares,
    /// How many premises are waiting for a solution with more to do after it.
    pub depth: u64,
    /// Of those premises, by their clause.
    pub waiting: Shares,
}

impl Machine {
    pub fn recurring(&self) -> Recurring {
        let shares = |sites: &mut dyn Iterator<Item = u32>| {
            let (mut by_site, mut by_clause) =
                (Map::<u32, u64>::default(), Map::<u32, u64>::default());
            sites.for_each(|site| *by_site.entry(site).or_default() += 1);
            for (site, count) in by_site {
                let owner = self.space.find(site).and_then(|it| it.unit.code.owner_of(it.offset()));
                owner.into_iter().for_each(|it| *by_clause.entry(it).or_default() += count);
            }
            let total: u64 = by_clause.values().sum();
            let mut counts: Vec<_> = by_clause.into_iter().collect();
            counts.sort_unstable_by_key(|&(clause, count)| (std::cmp::Reverse(count), clause));
            (
                counts
                    .into_iter()
                    .map(|(clause, count)| (clause, count as f64 / total as f64))
                    .collect(),
                total,
            )
        };
        let (calls, _) = shares(&mut self.samples.sites.iter().copied());
        let (waiting, depth) = shares(&mut self.frames().map(|(_, call)| call));
        Recurring {
            is_busy_with_terms: self.terms.meter.is_busy_with_terms(),
            calls,
            depth,
            waiting,
        }
    }
}
