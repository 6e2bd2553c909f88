//! Application and reduction to weak head normal form.

use lfvm_bytecode_format::{Cell, Key, MAX_NAME, Summary, Tag};

use super::substitute::Substitution;
use super::{FIRST_ARGUMENT, FUNCTION, REDUCT, Spine, Terms};
use crate::limits::Stop;

pub(super) const APPLICATION: Key = Key::new(Tag::Application, 0);

impl Terms {
    /// The weak head normal form: rigid, a λ, an unbound variable, an application of one, or an
    /// operation that cannot be computed yet.
    #[inline(always)]
    pub(crate) fn resolve(&mut self, term: Cell) -> Result<Cell, Stop> {
        let term = self.dereference(term);
        if term.is(Tag::Application) { self.reduce(term) } else { Ok(term) }
    }

    /// Each application that is reduced remembers its reduct.
    #[inline(never)]
    fn reduce(&mut self, mut term: Cell) -> Result<Cell, Stop> {
        let mut awaiting_function = Spine::new();
        loop {
            self.tick_holding(awaiting_function.len() * size_of::<Cell>())?;
            term = self.follow(term);
            if term.is_operation() {
                term = self.evaluate(term)?;
            } else if term.is(Tag::Application) && !self.function_of(term).is_variable() {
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

    pub(super) fn function_of(&self, application: Cell) -> Cell {
        self.follow(self.child(application, FUNCTION))
    }

    /// `function` applied to `arguments`. Redexes that the substitution creates are left for later.
    pub(crate) fn apply(
        &mut self,
        mut function: Cell,
        mut arguments: &[Cell],
    ) -> Result<Cell, Stop> {
        loop {
            function = self.follow(function).shared();
            let (key, mut children): (_, Spine) = match function.tag() {
                _ if arguments.is_empty() => return Ok(function),
                Tag::Lambda => {
                    (function, arguments) = self.contract(function, arguments)?;
                    continue;
                }
                Tag::Variable | Tag::Watched => {
                    (APPLICATION, [Cell::NIL, function].into_iter().collect())
                }
                Tag::Application | Tag::Name if !function.is_operation() => {
                    (function.key(), self.children(function, 0).collect())
                }
                // A constant has all its arguments; only ill-typed code gives it more.
                _ => return Ok(function),
            };
            children.extend_from_slice(arguments);
            return self.compose(key, &children);
        }
    }

    /// β-reduces with as many arguments as there are λs that bind consecutive names, and returns
    /// the arguments left over.
    #[inline]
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
        let kept = self.tighten(body)?.under(start).bound();
        let mut summary = Summary::CLOSED;
        for &value in values {
            summary = summary.join(self.tighten(value)?);
        }
        // A λ opened with a parameter is likely to have its inner λs opened with the next ones, so
        // they take those names now. Otherwise they keep theirs if that captures nothing.
        let is_opening = values.last().is_some_and(|&value| value == Cell::name(value.symbol()));
        let base = summary.bound().max(if is_opening { kept } else { end });
        Ok((self.substitute(body, &Substitution { kept, start, values, summary, base })?, rest))
    }

    /// Like [`Terms::apply`]. An unbound variable applied to exactly the names from its level up
    /// becomes λs over one new variable, which is the result, and is fresh if `function` was.
    pub(crate) fn apply_in_goal(
        &mut self,
        function: Cell,
        arguments: &[Cell],
    ) -> Result<Cell, Stop> {
        let function = self.resolve(function)?;
        let level = function.symbol();
        let is_next_name = |(name, &argument)| argument == Cell::name(name);
        if !(function.is(Tag::Variable)
            && self.enters_in_place
            && (level..).zip(arguments).all(is_next_name))
        {
            return self.apply(function, arguments);
        }
        let end = level + arguments.len() as u32;
        let body = self.new_variable(end);
        let lambdas = self.abstract_over(level..end, body)?;
        self.bind(function, lambdas);
        Ok(if function.is_fresh() { body.fresh() } else { body })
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
