//! Hollows: unknown terms that may mention only some of the names in scope.
//!
//! Under `{x} {y}`, an output `G y` must not mention `x`, which no level can say. It is a pattern
//! `H y1 .. yn`, and would take time in `n` to solve at each binder. A *hollow* is that pattern as a
//! *deferred* application `[reduct, H, mark, names]`. Its names are an [`Environment`], which it shares
//! with the hollows around it. Nothing else refers to `H`, so the hollow is solved in place, by
//! setting its reduct. Whatever needs to see `H` first *spells out* the pattern.

use lfvm_bytecode_format::{Cell, Summary, Tag};

use super::environment::Environment;
use super::reduce::APPLICATION;
use super::{DEFERRED, FIRST_ARGUMENT, FUNCTION, REDUCT, Spine, Terms};
use crate::limits::{Attempt, Stop, require};

const NAMES: u32 = FIRST_ARGUMENT + 1;

/// The names below `level`, and some greater ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    level: u32,
    names: Environment,
}

impl Reach {
    pub(super) fn below(level: u32) -> Self {
        Self { level, names: Environment::EMPTY }
    }
}

impl Terms {
    /// What an unbound variable or a hollow may mention, unless an equation waits on it.
    #[inline(always)]
    pub(super) fn reach(&self, term: Cell) -> Option<Reach> {
        if term.is(Tag::Variable) {
            return Some(Reach::below(term.symbol()));
        }
        let head = self.is_deferred(term).then(|| self.child(term, FUNCTION))?;
        let names = Environment(self.child(term, NAMES));
        head.is(Tag::Variable).then_some(Reach { level: head.symbol(), names })
    }

    /// Every name within reach is below this.
    #[inline(always)]
    pub(super) fn ceiling(&self, reach: Reach) -> u32 {
        reach.level.max(self.extent(reach.names).0)
    }

    /// The reach under a λ: its name joins, and no greater name can occur.
    #[inline]
    pub(super) fn reach_under(&mut self, Reach { level, names }: Reach, name: u32) -> Reach {
        if name <= level {
            return Reach::below(name + 1);
        }
        let older = self.below(names, name);
        Reach { level, names: self.extend(older, name, Cell::name(name), Summary::of_name(name)) }
    }

    /// A new variable or hollow.
    #[inline]
    pub(super) fn unknown(&mut self, Reach { level, names }: Reach) -> Cell {
        if names == Environment::EMPTY {
            return self.new_variable(level);
        }
        let summary = Summary::of_variable(level).join(self.header(names.0).summary());
        let hollow = self.allocate_node(APPLICATION, NAMES + 1, summary);
        let head = Cell::variable(level, hollow.child(FUNCTION));
        self.set_children(hollow, 0, [Cell::NIL, head, DEFERRED, names.0]);
        hollow
    }

    /// Gives an unbound variable or a hollow its value, with no check.
    #[inline(always)]
    pub(super) fn fill(&mut self, unknown: Cell, value: Cell) {
        if unknown.is_variable() {
            self.bind(unknown, value);
        } else {
            self.overwrite(unknown.child(REDUCT), value);
        }
    }

    /// Replaces a hollow by the ordinary application that it stands for.
    #[cold]
    pub(super) fn spell_out(&mut self, hollow: Cell) -> Result<Cell, Stop> {
        let mut children: Spine = self.values(Environment(self.child(hollow, NAMES))).collect();
        children.extend([self.child(hollow, FUNCTION), Cell::NIL]);
        children.reverse();
        let application = self.compose(APPLICATION, &children)?;
        self.overwrite(hollow.child(REDUCT), application);
        Ok(application)
    }

    /// Solves `unknown = value` in one pass, which prunes the variables in `value` to the reach of
    /// the unknown. Returns `false` where that takes the general procedure; the pruning done until
    /// then is part of what that would do.
    pub(super) fn confine(&mut self, unknown: Cell, reach: Reach, value: Cell) -> Attempt<bool> {
        self.counts.occurs_checks += 1;
        self.confined.clear();
        let (mut next, mut visits_left) = (Some((value, reach)), self.top);
        while let Some((term, reach)) = next {
            self.tick()?;
            let term = self.peek(term)?;
            let summary = self.summary(term);
            if !summary.is_open() && summary.bound() <= reach.level {
            } else if term == unknown || visits_left == 0 {
                return Ok(false);
            } else if !term.is_indirect() {
                visits_left -= 1;
                self.confine_node(term, reach)?;
            } else if self.is_closure(term) {
                let lambda = self.force(term)?;
                self.confined.push((lambda, reach));
            } else if !self.prune_unknown(term, reach) {
                return Ok(false);
            }
            next = self.confined.pop();
        }
        // A reduction on the way may have raised the unknown, or spelt it out.
        let is_unknown = self.follow(unknown) == unknown;
        if is_unknown {
            self.fill(unknown, value);
        }
        Ok(is_unknown)
    }

    /// Checks the head of a λ or of a rigid term, and leaves its children for later.
    #[inline(always)]
    fn confine_node(&mut self, node: Cell, mut reach: Reach) -> Attempt {
        let name = node.symbol();
        if node.is(Tag::Lambda) {
            reach = self.reach_under(reach, name);
        } else if node.is(Tag::Name) && name >= reach.level {
            require(self.look_up(reach.names, name).is_some())?;
        }
        for index in (0..self.header(node).arity()).rev() {
            self.confined.push((self.child(node, index), reach));
        }
        Ok(())
    }

    /// Whether a flexible term is a variable or a hollow that is now within reach.
    #[inline(always)]
    fn prune_unknown(&mut self, term: Cell, reach: Reach) -> bool {
        let Some(own) = self.reach(term) else { return false };
        let ceiling = self.ceiling(own);
        if ceiling <= reach.level {
            return true;
        }
        let names = self.below(reach.names, ceiling);
        if !term.is_variable() {
            return own.level <= reach.level && own.names == names;
        }
        let pruned = self.unknown(Reach { names, ..reach });
        self.bind(term, pruned);
        true
    }
}
