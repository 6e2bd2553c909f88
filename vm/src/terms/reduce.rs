//! Application and reduction to weak head normal form.

use lfvm_bytecode_format::{Cell, Key, MAX_NAME, Summary, Tag};

use super::substitute::{Substitution, Values};
use super::{FIRST_ARGUMENT, FUNCTION, REDUCT, Spine, Terms};
use crate::limits::Stop;

pub(super) const APPLICATION: Key = Key::new(Tag::Application, 0);

impl Terms {
    /// The weak head normal form: rigid, a λ, an unbound variable, an application of one, or an
    /// operation that cannot be computed yet.
    #[inline(always)]
    pub(crate) fn resolve(&mut self, term: Cell) -> Result<Cell, Stop> {
        let term = self.dereference(term);
        if term.is(Tag::Application) { self.reduce_and_expand(term) } else { Ok(term) }
    }

    /// Like [`Terms::resolve`], but leaves a closure or a hollow as it is. The result is for
    /// choosing among clauses and for unifying, not for taking apart if it is flexible.
    #[inline(always)]
    pub(crate) fn peek(&mut self, term: Cell) -> Result<Cell, Stop> {
        let term = self.dereference(term);
        if term.is(Tag::Application) { self.reduce(term) } else { Ok(term) }
    }

    #[inline(never)]
    fn reduce_and_expand(&mut self, term: Cell) -> Result<Cell, Stop> {
        let term = self.reduce(term)?;
        self.expand(term)
    }

    /// The ordinary term for one that has been followed, and may be a closure or a hollow.
    #[inline(always)]
    pub(super) fn expand(&mut self, term: Cell) -> Result<Cell, Stop> {
        if !self.is_deferred(term) {
            Ok(term)
        } else if self.is_closure(term) {
            self.force(term)
        } else {
            self.spell_out(term)
        }
    }

    #[inline(never)]
    fn reduce(&mut self, term: Cell) -> Result<Cell, Stop> {
        let term = self.follow(term);
        if term.is_operation() || self.is_redex(term) { self.reduce_redex(term) } else { Ok(term) }
    }

    #[inline(always)]
    fn is_redex(&self, term: Cell) -> bool {
        term.key() == APPLICATION
            && !self.is_deferred(term)
            && !self.function_of(term).is_variable()
    }

    /// Each application that is reduced remembers its reduct.
    #[inline(never)]
    fn reduce_redex(&mut self, mut term: Cell) -> Result<Cell, Stop> {
        let mut awaiting_function = Spine::new();
        loop {
            self.tick_holding(awaiting_function.len() * size_of::<Cell>())?;
            term = self.follow(term);
            if term.is_operation() {
                term = self.evaluate(term)?;
            } else if self.is_redex(term) {
                awaiting_function.push(term);
                term = self.function_of(term);
                continue;
            }
            let Some(redex) = awaiting_function.pop() else { return Ok(term) };
            let arguments: Spine = self.children(redex, FIRST_ARGUMENT).collect();
            term = self.apply(term, &arguments)?;
            self.overwrite(redex.child(REDUCT), term);
        }
    }

    #[inline(always)]
    pub(super) fn function_of(&self, application: Cell) -> Cell {
        self.follow(self.child(application, FUNCTION))
    }

    /// `function` applied to `arguments`. Redexes that the substitution creates are left for later.
    pub(crate) fn apply(
        &mut self,
        mut function: Cell,
        mut arguments: &[Cell],
    ) -> Result<Cell, Stop> {
        while let Some((&first, rest)) = arguments.split_first() {
            // A closure is quicker to apply than the λ that it may have been forced to.
            function = self.dereference(function);
            if self.is_closure(function)
                && let Some(summary) = self.summary_if_ground(first)?
            {
                self.counts.beta_reductions += 1;
                (function, arguments) = (self.apply_closure(function, first, summary)?, rest);
                continue;
            }
            function = self.expand(self.follow(function).shared())?;
            if !function.is(Tag::Lambda) {
                return self.append_arguments(function, arguments);
            }
            (function, arguments) = self.contract(function, arguments)?;
        }
        Ok(self.follow(function).shared())
    }

    #[inline(never)]
    fn append_arguments(&mut self, function: Cell, arguments: &[Cell]) -> Result<Cell, Stop> {
        let (key, mut children): (_, Spine) = match function.tag() {
            Tag::Variable | Tag::Watched => {
                (APPLICATION, Spine::from_slice(&[Cell::NIL, function]))
            }
            Tag::Application | Tag::Name if !function.is_operation() => {
                (function.key(), self.children(function, 0).collect())
            }
            // A constant has all its arguments; only ill-typed code gives it more.
            _ => return Ok(function),
        };
        children.extend_from_slice(arguments);
        self.compose(key, &children)
    }

    /// β-reduces with as many arguments as there are λs that bind consecutive names, and returns
    /// the arguments left over.
    #[inline(always)]
    fn contract<'a>(
        &mut self,
        lambda: Cell,
        arguments: &'a [Cell],
    ) -> Result<(Cell, &'a [Cell]), Stop> {
        debug_assert!(lambda.is(Tag::Lambda) && !arguments.is_empty());
        self.counts.beta_reductions += 1;
        let start = lambda.symbol();
        let mut body = self.follow(self.child(lambda, 0));
        if self.dereference(arguments[0]) == Cell::name(start) && self.enters_in_place {
            return Ok((body, &arguments[1..]));
        }
        let mut end = start + 1;
        while ((end - start) as usize) < arguments.len() && body.key() == Key::new(Tag::Lambda, end)
        {
            body = self.follow(self.child(body, 0));
            end += 1;
        }
        let (values, rest) = arguments.split_at((end - start) as usize);
        Ok((self.instantiate(body, start, values)?, rest))
    }

    /// Replaces the names from `start` in the body of their λs, which has been followed.
    #[inline(always)]
    fn instantiate(&mut self, body: Cell, start: u32, values: &[Cell]) -> Result<Cell, Stop> {
        let (outer, mut summary) = (self.tighten(body)?, Summary::CLOSED);
        if outer.bound() <= start {
            return Ok(body);
        }
        for &value in values {
            summary = summary.join(self.tighten(value)?);
        }
        // A λ opened with a parameter is likely to have its inner λs opened with the next ones, so
        // they take those names now. Otherwise they keep theirs if that captures nothing.
        let is_opening = values.last().is_some_and(|&value| value == Cell::name(value.symbol()));
        let (kept, end) = (|| outer.under(start).bound(), start + values.len() as u32);
        let base = summary.bound().max(if is_opening { kept() } else { end });
        self.tick()?;
        if let Some(copy) = self.graft(body, start, values, summary, base) {
            return Ok(copy);
        }
        let values = Values::Run(values);
        self.substitute_lazily(
            body,
            Substitution { kept: kept(), start, end, values, summary, base },
        )
    }

    /// Like [`Terms::apply`]. An unknown applied to ascending names that it cannot mention becomes
    /// λs over a new unknown, which is the result. That is fresh if it is a variable and `function` was.
    #[inline(never)]
    pub(crate) fn apply_in_goal(
        &mut self,
        function: Cell,
        arguments: &[Cell],
    ) -> Result<Cell, Stop> {
        let mut function = self.dereference(function);
        if function.is(Tag::Lambda)
            && let &[only] = arguments
        {
            // The commonest case gets a copy of its own, which has no loops.
            return self.contract(function, &[only]).map(|(body, _)| body);
        }
        if function.is_indirect() && !self.is_closure(function) {
            function = self.peek(function)?;
            if let Some(body) = self.enter_unknown(function, arguments)? {
                return Ok(body);
            }
        }
        self.apply(function, arguments)
    }

    #[inline(never)]
    fn enter_unknown(&mut self, unknown: Cell, arguments: &[Cell]) -> Result<Option<Cell>, Stop> {
        let Some(mut reach) = self.reach(unknown).filter(|_| self.enters_in_place) else {
            return Ok(None);
        };
        let mut ceiling = self.ceiling(reach);
        for &argument in arguments {
            if argument != Cell::name(argument.symbol()) || argument.symbol() < ceiling {
                return Ok(None);
            }
            ceiling = argument.symbol() + 1;
        }
        if ceiling > MAX_NAME {
            return Err(Stop::Nesting);
        }
        for argument in arguments {
            reach = self.reach_under(reach, argument.symbol());
        }
        let body = self.unknown(reach);
        let lambdas = arguments.iter().rfold(body, |body, name| self.lambda(name.symbol(), body));
        self.fill(unknown, lambdas);
        Ok(Some(body.fresh_if(unknown.is_fresh() && body.is_variable())))
    }

    /// Binds the names in `body`. The λs are rough, since `body` is often yet to be filled in.
    pub(super) fn abstract_over(
        &mut self,
        names: std::ops::Range<u32>,
        mut body: Cell,
    ) -> Result<Cell, Stop> {
        if names.end > MAX_NAME {
            return Err(Stop::Nesting);
        }
        for name in names.rev() {
            body = self.lambda(name, body);
        }
        Ok(body)
    }

    #[inline]
    pub(crate) fn lambda(&mut self, name: u32, body: Cell) -> Cell {
        self.small_node(Key::new(Tag::Lambda, name), name, |_| [body.shared()])
    }
}
