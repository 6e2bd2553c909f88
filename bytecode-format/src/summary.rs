//! What a node's header says about the term below it.
//!
//! ```text
//!  63     40 39    24   23   22     6    5      4    3   0
//! |  bound  |  names | deep |  arity | rough | open | tag |
//! ```
//!
//! Every free name is below `bound`. `names` is the set of the free names, in which all those from
//! 15 up share one bit. If there are only such names the node is `deep`, and `names` holds the least
//! of them instead: that tells a closed λ, and the way to the outermost variable, at any depth.
//!
//! Every claim errs on the safe side, and stays true as variables are bound. An unbound variable
//! counts as mentioning every name below its level.

use crate::{Cell, Key, Tag};

const OPEN: u64 = 1 << 4;
const ROUGH: u64 = 1 << 5;
const ARITY_SHIFT: u32 = 6;
const DEEP: u64 = 1 << 23;
const NAMES_SHIFT: u32 = 24;
const BOUND_SHIFT: u32 = 40;
const NAMES: u64 = 0xffff << NAMES_SHIFT;
const BOUND: u64 = !0 << BOUND_SHIFT;
/// Names from this one up share the last bit of the set.
const LAST: u32 = 15;

/// The most children that a node can have.
pub const MAX_ARITY: u32 = (DEEP as u32 >> ARITY_SHIFT) - 1;
/// Names are below this, which limits how deep binders nest.
pub const MAX_NAME: u32 = (1 << (64 - BOUND_SHIFT)) - 1;

/// The names that a term may mention, and whether it may hold a logic variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary(u64);

/// The set of the names below `bound`.
#[inline]
const fn below(bound: u32) -> u32 {
    if bound > LAST { 0xffff } else { (1 << bound) - 1 }
}

/// The set of the names from `name` up.
#[inline]
const fn from(name: u32) -> u32 {
    0xffff & 0xffff << if name > LAST { LAST } else { name }
}

impl Summary {
    /// No free name and no logic variable.
    pub const CLOSED: Self = Self(0);

    /// The names of the set that are below `bound`, where none under the last bit is below `least`.
    #[inline]
    fn of_names(names: u32, least: u32, bound: u32) -> Self {
        let names = names & below(if least < bound { bound } else { bound.min(LAST) });
        let (field, deep, bound) = match names {
            _ if names >> LAST == 0 => (names, 0, 32 - names.leading_zeros()),
            _ if names == 1 << LAST && least > LAST => (least.min(0xffff), DEEP, bound),
            _ => (names, 0, bound),
        };
        Self(u64::from(field) << NAMES_SHIFT | deep | u64::from(bound) << BOUND_SHIFT)
    }

    #[inline]
    pub fn of_name(name: u32) -> Self {
        Self::of_names(1 << name.min(LAST), name, name + 1)
    }

    #[inline]
    pub fn of_variable(level: u32) -> Self {
        Self(OPEN | u64::from(below(level)) << NAMES_SHIFT | u64::from(level) << BOUND_SHIFT)
    }

    /// The summary of a node built without a look at its children, among `depth` names.
    #[inline]
    pub fn rough(depth: u32) -> Self {
        Self(OPEN | ROUGH | NAMES | u64::from(depth) << BOUND_SHIFT)
    }

    /// Every free name is below this.
    #[inline]
    pub fn bound(self) -> u32 {
        (self.0 >> BOUND_SHIFT) as u32
    }

    /// The set of names, and the least that its last bit can stand for.
    #[inline]
    fn names(self) -> (u32, u32) {
        let field = u32::from((self.0 >> NAMES_SHIFT) as u16);
        if self.0 & DEEP == 0 { (field, LAST) } else { (1 << LAST, field) }
    }

    #[inline]
    pub fn is_open(self) -> bool {
        self.0 & OPEN != 0
    }

    #[inline]
    pub fn is_rough(self) -> bool {
        self.0 & ROUGH != 0
    }

    /// The same claims, no longer asking to be sharpened.
    #[inline]
    #[must_use]
    pub fn settled(self) -> Self {
        match self.bound() {
            _ if !self.is_rough() => self,
            0 => Self(self.0 & OPEN),
            _ => Self(self.0 & !ROUGH).under(MAX_NAME),
        }
    }

    #[inline(always)]
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        if (self.0 | other.0) & DEEP != 0 {
            return self.join_deep(other);
        }
        Self((self.0 | other.0) & !BOUND | self.0.max(other.0) & BOUND)
    }

    /// Where at least one of the two is deep.
    #[inline]
    fn join_deep(self, other: Self) -> Self {
        let (deep, other) = if self.0 & DEEP != 0 { (self.0, other.0) } else { (other.0, self.0) };
        let names = match other & (DEEP | NAMES) {
            0 => deep & (DEEP | NAMES),
            names if names & DEEP != 0 => names.min(deep & (DEEP | NAMES)),
            names => names | 1 << LAST << NAMES_SHIFT,
        };
        Self((deep | other) & (OPEN | ROUGH) | names | deep.max(other) & BOUND)
    }

    /// The summary of a λ that binds `name` in a body with this summary.
    #[inline]
    #[must_use]
    pub fn under(self, name: u32) -> Self {
        let (names, least) = self.names();
        self.with_names(Self::of_names(names, least, self.bound().min(name)))
    }

    /// The summary of a node with this key, given that of its children.
    #[inline]
    #[must_use]
    pub fn below_head(self, key: Key) -> Self {
        match key.at(0).tag() {
            Tag::Lambda => self.under(key.symbol()),
            Tag::Name => self.join(Self::of_name(key.symbol())),
            _ => self,
        }
    }

    #[inline]
    fn with_names(self, names: Self) -> Self {
        Self(self.0 & (OPEN | ROUGH) | names.0)
    }

    /// Whether a name from `start` up to `end` may be free.
    #[inline]
    pub fn may_mention(self, start: u32, end: u32) -> bool {
        let (names, least) = self.names();
        names & from(start) & below(end) != 0
            && self.bound() > start
            && (least < end || least == LAST)
    }

    /// The summary once only the names below `kept` are left in place, and those from `end` up
    /// are renumbered to count from `base`. The names in between are gone.
    #[inline]
    #[must_use]
    pub fn renumbered(self, kept: u32, end: u32, base: u32) -> Self {
        debug_assert!(kept <= base, "a renumbered name would meet a kept one");
        let ((names, least), bound) = (self.names(), self.bound());
        // No name moves and each has its own bit, so it is enough to clear those that are gone.
        if bound <= LAST && end == base {
            return self.with_names(Self::of_names(names & (below(kept) | from(end)), LAST, bound));
        }
        let low = self.under(kept);
        // No name is high enough to move.
        if bound <= end {
            return low;
        }
        // The least name that moves is the lowest bit from `end` up. If that is the last bit, all
        // that is known is that the name is at least `least`, and at least `end`.
        let lowest = (names & from(end)).trailing_zeros();
        let lowest = if lowest < LAST { lowest } else { least.max(end) } - end + base;
        // The last bit stands for every name above it too. As a sign bit it fills in all those,
        // so each still has a bit after a shift down.
        let extended = i64::from(names as i16) >> end.min(LAST);
        let moved = (extended as u64) << base.min(LAST);
        // Whatever lands on the last bit or above it shares that bit again.
        let moved = moved as u32 & below(LAST) | u32::from(moved >> LAST != 0) << LAST;
        low.join(Self::of_names(moved & from(lowest), lowest, (bound - end + base).min(MAX_NAME)))
    }

    /// Asks to be sharpened, unless the set tells all its names apart.
    #[inline]
    #[must_use]
    pub fn rough_if_deep(self) -> Self {
        if self.bound() > LAST { Self(self.0 | ROUGH) } else { self }
    }
}

/// What a substitution does to summaries, where every name concerned has a bit of its own.
#[derive(Clone, Copy, Debug)]
pub struct Renumbering {
    /// The least summary whose bound admits a name that changes.
    threshold: u64,
    /// The names that are replaced or move, and whatever says that the set is not exact.
    changing: u64,
    kept: u32,
    replaced: u32,
    end: u32,
    base: u32,
    values: Summary,
}

impl Renumbering {
    /// Replaces the names from `start` up to `end` by terms that `values` covers, and renumbers
    /// the greater ones to count from `base`. `None` if there are too many names.
    #[inline(always)]
    pub fn new(start: u32, end: u32, base: u32, values: Summary) -> Option<Self> {
        if start >= end || end > LAST || base > LAST || values.bound() > LAST {
            return None;
        }
        let (kept, replaced) = ((1 << start) - 1, (1 << end) - (1 << start));
        let changing: u32 = if end == base { replaced } else { 0xffff - kept };
        let changing = u64::from(changing) << NAMES_SHIFT | DEEP;
        let threshold = u64::from(start + 1) << BOUND_SHIFT;
        Some(Self { threshold, changing, kept, replaced, end, base, values })
    }

    /// Whether a term with this summary stays as it is.
    #[inline(always)]
    pub fn keeps(&self, summary: Summary) -> bool {
        summary.0 & self.changing == 0 || summary.0 < self.threshold
    }

    /// The summary of the copy. `None` if there are too many names in it or in the original.
    #[inline(always)]
    pub fn apply(&self, summary: Summary) -> Option<Summary> {
        if summary.0 & (DEEP | 1 << LAST << NAMES_SHIFT) != 0 {
            return None;
        }
        let old = u32::from((summary.0 >> NAMES_SHIFT) as u16);
        let values = if old & self.replaced == 0 { 0 } else { self.values.0 };
        let moved = old >> self.end << self.base;
        let names = old & self.kept | moved | ((values & NAMES) >> NAMES_SHIFT) as u32;
        let bound = (2 * names + 1).ilog2();
        let names = u64::from(names) << NAMES_SHIFT | u64::from(bound) << BOUND_SHIFT;
        (bound <= LAST).then_some(Summary((summary.0 | values) & (OPEN | ROUGH) | names))
    }
}

/// The first cell of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(pub Cell);

impl Header {
    /// Of the node at address 0, which atoms share.
    pub const ATOM: Self = Self::new(0, Summary::CLOSED);

    #[inline]
    pub const fn new(arity: u32, summary: Summary) -> Self {
        Self(Cell(summary.0 | (arity as u64) << ARITY_SHIFT | Tag::Header as u64))
    }

    /// Of the same node, once it is known to hold no variable.
    #[inline]
    #[must_use]
    pub fn ground(self) -> Self {
        let untrue = if self.summary().bound() == 0 { OPEN | ROUGH | NAMES } else { OPEN };
        Self(Cell(self.0.0 & !untrue))
    }

    /// The number of children.
    #[inline]
    pub fn arity(self) -> u32 {
        (self.0.0 >> ARITY_SHIFT) as u32 & MAX_ARITY
    }

    /// Covers the whole term, a name at its head included.
    #[inline]
    pub fn summary(self) -> Summary {
        Summary(self.0.0 & (OPEN | ROUGH | DEEP | NAMES | BOUND))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(names: &[u32]) -> Summary {
        names.iter().fold(Summary::CLOSED, |sum, &name| sum.join(Summary::of_name(name)))
    }

    #[test]
    fn a_binder_removes_exactly_its_name() {
        assert_eq!(of(&[1, 4]).under(4), of(&[1]));
        assert_eq!(of(&[40]).under(40), Summary::CLOSED);
        assert!(!of(&[30, 40]).may_mention(29, 30) && of(&[30, 40]).under(40).may_mention(30, 31));
    }

    #[test]
    fn a_join_has_the_least_name_of_either_side() {
        assert_eq!(of(&[30]).join(of(&[20, 40])), of(&[40, 20]));
        assert!(!of(&[30, 40]).join(Summary::CLOSED).may_mention(0, 30));
        assert!([3, 15, 30].iter().all(|&name| of(&[3, 30, 15]).may_mention(name, name + 1)));
    }

    #[test]
    fn a_renumbering_of_few_names_is_exact() {
        let renumbering = Renumbering::new(2, 4, 7, of(&[6])).unwrap();
        assert_eq!(renumbering.apply(of(&[1, 3, 5])), Some(of(&[1, 6, 8])));
        assert_eq!(renumbering.apply(of(&[4])), Some(of(&[7])));
        assert_eq!(renumbering.apply(of(&[12])), None);
        assert!(renumbering.keeps(of(&[0, 1])) && !renumbering.keeps(of(&[20])));
    }

    #[test]
    fn renumbering_loses_no_name_on_either_side_of_the_last_bit() {
        for n in 0..20u32.pow(4) {
            let [name, other, end, base] = [n % 20, n / 20 % 20, n / 400 % 20, n / 8000];
            let summary = of(&[name, other]).renumbered(end.min(base), end, base);
            let image =
                name.checked_sub(end).map(|above| base + above).or((name < base).then_some(name));
            assert!(
                image.is_none_or(|it| summary.may_mention(it, it + 1)),
                "{name} {other} {end} {base}"
            );
        }
        assert_eq!(of(&[30]).renumbered(0, 20, 25), of(&[35]));
    }
}
