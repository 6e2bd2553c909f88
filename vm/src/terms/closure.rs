//! Closures: λs with a substitution that is yet to be made.
//!
//! Substituting into a deep or large term that holds no variable stops at its λs. Applying the
//! closure adds to its environment and copies down to the next λs, so `n` nested binders cost one
//! copy in all, whatever they are applied to.
//!
//! A closure is a *deferred* application `[reduct, λ, mark, environment, kept and start, base]`,
//! with the numbers of its [`Substitution`]. It is neither open nor rough, so no walk enters it.

use lfvm_bytecode_format::{Cell, Key, MAX_NAME, Summary, Tag};

use super::environment::{Environment, pair, unpair};
use super::reduce::APPLICATION;
use super::substitute::{Substitution, Values};
use super::{DEFERRED, FIRST_ARGUMENT, FUNCTION, REDUCT, Terms, deeper};
use crate::limits::Stop;

const ENVIRONMENT: u32 = FIRST_ARGUMENT + 1;
const NAMES: u32 = FIRST_ARGUMENT + 2;
const BASE: u32 = FIRST_ARGUMENT + 3;

impl Terms {
    #[inline(always)]
    pub(super) fn is_closure(&self, term: Cell) -> bool {
        self.is_deferred(term) && self.child(term, FUNCTION).is(Tag::Lambda)
    }

    /// Like [`Terms::substitute`], but stops at the λs where it can.
    #[inline(never)]
    pub(super) fn substitute_lazily(
        &mut self,
        term: Cell,
        eager: Substitution<'_>,
    ) -> Result<Cell, Stop> {
        let substitution = self.deferrable(term, &eager)?.unwrap_or(eager);
        self.substitute(term, &substitution)
    }

    /// The same substitution with its values in an environment, if neither they nor `term` hold a
    /// variable.
    fn deferrable(
        &mut self,
        term: Cell,
        substitution: &Substitution<'_>,
    ) -> Result<Option<Substitution<'static>>, Stop> {
        let Substitution { kept, start, end, base, .. } = *substitution;
        let Values::Run(values) = substitution.values else { return Ok(None) };
        if !self.enters_in_place || self.summary_if_ground(term)?.is_none() {
            return Ok(None);
        }
        let mut environment = Environment::EMPTY;
        for (name, &value) in (start..).zip(values) {
            let Some(summary) = self.summary_if_ground(value)? else { return Ok(None) };
            environment = self.extend(environment, name, value, summary);
        }
        let summary = self.header(environment.0).summary();
        let (values, base) = (Values::Deferred(environment), base.max(summary.bound()));
        Ok(Some(Substitution { kept, start, end, values, summary, base }))
    }

    /// `summary` is that of the λ once the substitution is made.
    pub(super) fn closure(
        &mut self,
        lambda: Cell,
        &Substitution { kept, start, base, .. }: &Substitution<'_>,
        Environment(environment): Environment,
        summary: Summary,
    ) -> Cell {
        let closure = self.allocate_node(APPLICATION, BASE + 1, summary.settled());
        self.heap.set(closure.address(), self.header(closure).ground().0);
        let (names, base) = (pair(kept, start), Cell::integer(base.into()));
        self.set_children(closure, 0, [Cell::NIL, lambda, DEFERRED, environment, names, base]);
        closure
    }

    /// β-reduces with a value that holds no variable and has this summary.
    pub(super) fn apply_closure(
        &mut self,
        closure: Cell,
        value: Cell,
        summary: Summary,
    ) -> Result<Cell, Stop> {
        let lambda = self.child(closure, FUNCTION);
        let (name, body) = (lambda.symbol(), self.follow(self.child(lambda, 0)));
        let (kept, start) = unpair(self.child(closure, NAMES));
        let mut environment = self.below(Environment(self.child(closure, ENVIRONMENT)), name);
        if self.summary(body).may_mention(name, name + 1) {
            environment = self.extend(environment, name, value, summary);
        }
        let base = summary.bound().max(self.child(closure, BASE).value() as u32);
        let (values, summary) =
            (Values::Deferred(environment), self.header(environment.0).summary());
        self.substitute(body, &Substitution { kept, start, end: name + 1, values, summary, base })
    }

    /// The λ that an unreduced closure stands for. The λs inside it are closures in turn.
    #[cold]
    pub(super) fn force(&mut self, closure: Cell) -> Result<Cell, Stop> {
        let name = self.child(closure, BASE).value() as u32;
        if name >= MAX_NAME {
            return Err(Stop::Nesting);
        }
        // The λ may have closures of an earlier substitution in it, which this forces first.
        let body =
            deeper(|| self.apply_closure(closure, Cell::name(name), Summary::of_name(name)))?;
        let summary = self.header(closure).summary().under(name);
        let lambda = self.allocate_node(Key::new(Tag::Lambda, name), 1, summary);
        self.set_children(lambda, 0, [body]);
        self.overwrite(closure.child(REDUCT), lambda);
        Ok(lambda)
    }
}
