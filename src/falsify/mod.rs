//! The search for counterexamples. `lfvm_compiler::falsify` makes its goals; this runs them.

mod hunt;
mod report;
mod shrink;
mod worker;

use std::time::{Duration, Instant};

use lfvm_compiler::falsify::{Generators, Theorem};
use lfvm_compiler::lf::{ConstId, Signature};

use self::hunt::Hunt;
pub use self::report::{Counterexample, Falsification, Input};
use crate::{Error, ErrorKind, Program, SearchOptions};

/// The time for a theorem, unless the limits give one.
const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// How to look for a counterexample. Start from `default()` and set what should differ.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FalsifyOptions {
    /// Decides the random cases.
    pub seed: u64,
    /// Its limit on time is for the whole theorem, and `None` is 10 seconds. Its limits on steps and
    /// memory hold for each of the many searches, and reaching one is no error.
    pub search: SearchOptions,
}

impl Program {
    /// The families that have a `%mode` or a `%theorem` and are not checked, oldest first, by the
    /// names that [`Program::falsify`] takes.
    pub fn unchecked_theorems(&self) -> Result<Vec<String>, Error> {
        let Self { signature, .. } = self;
        self.with_theory(|theory| {
            let families = (0..signature.constants().len() as u32).map(ConstId);
            let theorems = families.filter_map(|id| Theorem::of(signature, theory, id));
            let unchecked = theorems.filter(|it| !it.is_checked);
            unchecked.map(|it| signature.spelling_at(it.family, signature.now).into()).collect()
        })
    }

    /// Looks, on every core, for inputs of a theorem whose output types have no inhabitants. The
    /// theorem's own clauses play no part.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use lfvm::{FalsifyOptions, LoadOptions, Program};
    ///
    /// let source = "
    ///     nat : type.  z : nat.  s : nat -> nat.
    ///     even : nat -> type.  even/z : even z.  even/s : even (s (s N)) <- even N.
    ///     %theorem all-even : forall {N:nat} exists {D:even N} true.";
    /// let mut program = Program::default();
    /// program.extend("even.elf", source, &LoadOptions::default(), |_| ControlFlow::Continue(()))?;
    ///
    /// let found = program.falsify("all-even", &FalsifyOptions::default())?.counterexample.unwrap();
    /// assert_eq!((found.inputs[0].term.as_str(), found.goal.as_str()), ("s z", "even (s z)"));
    /// # Ok::<(), lfvm::Error>(())
    /// ```
    pub fn falsify(&self, theorem: &str, options: &FalsifyOptions) -> Result<Falsification, Error> {
        let (start, name) = (Instant::now(), theorem);
        let theorem = self.theorem(name)?;
        let _busy = options.search.progress.as_ref().map(|it| it.falsifying(name));
        let mut signature = Signature::clone(&self.signature);
        let generators = Generators::declare(&mut signature, &theorem);
        let program = Self { signature, sources: self.sources.clone(), ..Self::default() };
        let deadline = start.checked_add(options.search.limits.time.unwrap_or(DEFAULT_TIME));
        let hunt = Hunt::new(&program, &generators, &theorem, options, deadline);
        let (find, mut tally) = hunt.run();
        if hunt.is_interrupted() {
            return Err(Error::new(ErrorKind::Interrupted, "the search was interrupted"));
        }
        let described = find.map(|find| self.describe(find, &options.search)).transpose()?;
        tally.undecided += u64::from(matches!(described, Some(None)));
        Ok(Falsification {
            theorem: name.to_owned(),
            location: self.location_of(theorem.family),
            counterexample: described.flatten(),
            cases: tally.cases,
            undecided: tally.undecided,
            exhausted_size: tally.exhausted_size,
            largest_size: tally.largest_size,
            is_exhausted: tally.is_exhausted,
            is_trivial: tally.is_trivial,
            time: start.elapsed(),
        })
    }

    fn theorem(&self, name: &str) -> Result<Theorem, Error> {
        let usage = |message| Error::new(ErrorKind::Usage, message);
        let family =
            self.lookup(name).ok_or_else(|| usage(format!("there is no theorem `{name}`")))?;
        self.with_theory(|theory| Theorem::of(&self.signature, theory, family))?.ok_or_else(|| {
            usage(format!("`{name}` is no theorem: no `%mode` or `%theorem` for it was checked"))
        })
    }
}
