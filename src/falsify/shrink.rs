//! Making a counterexample that random search found small enough to read.

use std::time::{Duration, Instant};

use lfvm_compiler::falsify::{Case, Fuel, Instance};
use lfvm_compiler::lf::Store;

use super::hunt::Hunt;
use super::worker::{Find, Halt, Outcome, Share, Tally, Verdict, Worker};

/// Shrinking has a time of its own, since a find may come at the deadline.
const TIME: Duration = Duration::from_secs(2);
/// The work for one reduction, in steps.
const WORK: u64 = 1 << 14;

/// Replaces a find by a lighter one for as long as a reduction of it leads to one.
pub(super) fn shrink<'h>(mut hunt: Hunt<'h>, mut find: Find<'h>) -> Find<'h> {
    hunt.deadline = Some(Instant::now() + TIME);
    loop {
        let mut store = find.store.clone();
        let shorter = hunt.theorem.strengthenings(&mut store, &find.instance, &find.case);
        let mut smaller = find.instance.abstractions(&mut store, &find.case);
        smaller.extend(find.instance.reductions(&mut store, &find.case));
        let mut reductions =
            Vec::from_iter(shorter.iter().map(|(instance, case)| (instance, case)));
        reductions.extend(smaller.iter().map(|case| (&find.instance, case)));
        let attempt = |worker: &mut Worker<'h>, job: usize| {
            let (instance, case) = reductions[job];
            complete(worker, &store, instance, case, &find)
        };
        match hunt.parallel(reductions.len(), WORK, &mut Tally::default(), attempt) {
            Err(Halt::Found(lighter)) => find = *lighter,
            _ => return find,
        }
    }
}

/// Tries the ground instances of a case that weigh less than the find, smaller ones first.
fn complete<'h>(
    worker: &mut Worker<'h>,
    store: &Store<'h>,
    instance: &Instance,
    case: &Case,
    find: &Find<'h>,
) -> Outcome<'h> {
    // Most reductions are ill typed, which one search shows.
    let mut scratch = store.clone();
    if let Some(goal) = worker.hunt.generators.goal(&mut scratch, case, Fuel::Size(find.size))
        && worker.attempt(scratch, goal, WORK / 4) == Verdict::Fails
    {
        return Ok(());
    }
    let (weight, mut size, mut gap) = (find.case.weight(&find.store), 0, 1);
    loop {
        worker.ground(
            store.clone(),
            case.clone(),
            size,
            Share::ALL,
            &mut |worker, store, case, left| {
                let is_wanted = left < gap && case.weight(&store) < weight;
                if is_wanted { worker.test(store, instance, case, find.size) } else { Ok(()) }
            },
        )?;
        if case.is_ground() || size >= find.size {
            return Ok(());
        }
        gap = 1 + size / 4;
        size += gap;
    }
}
