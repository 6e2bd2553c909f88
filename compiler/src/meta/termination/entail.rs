//! Whether a comparison follows from those that earlier premises guarantee.
//!
//! The facts are first only chained. If that is not enough, one of them is split into the cases
//! that could make it true, and each case is tried in turn.

use super::subterm::{Comparer, Descent};
use crate::hash::Map;
use crate::lf::{Head, Node, Store, Term};
use crate::meta::theory::Order;
use crate::stack::deeper;
use crate::syntax::ast::Relation;

/// The arguments of a call that an [`Order`] picks, in its shape.
#[derive(Clone)]
pub(super) enum Size {
    Term(Term),
    Lexicographic(Vec<Size>),
    Simultaneous(Vec<Size>),
}

impl Size {
    pub(super) fn of(order: &Order, argument: &mut impl FnMut(u32) -> Term) -> Self {
        let mut all =
            |parts: &[Order]| deeper(|| parts.iter().map(|it| Self::of(it, argument)).collect());
        match order {
            Order::Lexicographic(parts) => Self::Lexicographic(all(parts)),
            Order::Simultaneous(parts) => Self::Simultaneous(all(parts)),
            &Order::Argument(position) => Self::Term(argument(position)),
        }
    }

    fn instantiate(&mut self, store: &mut Store<'_>, values: &[Term]) {
        match self {
            Self::Term(term) => *term = store.instantiate_free(*term, values),
            Self::Lexicographic(parts) | Self::Simultaneous(parts) => {
                deeper(|| parts.iter_mut().for_each(|part| part.instantiate(store, values)));
            }
        }
    }
}

/// Its two sides have the same shape.
#[derive(Clone)]
pub(super) struct Comparison {
    pub(super) smaller: Size,
    pub(super) relation: Relation,
    pub(super) larger: Size,
}

impl Comparison {
    fn of_terms(smaller: Term, relation: Relation, larger: Term) -> Self {
        Self { smaller: Size::Term(smaller), relation, larger: Size::Term(larger) }
    }

    fn terms(&self) -> Option<(Term, Term)> {
        match (&self.smaller, &self.larger) {
            (&Size::Term(smaller), &Size::Term(larger)) => Some((smaller, larger)),
            _ => None,
        }
    }
}

/// Facts that hold together.
type Case = Vec<Comparison>;

/// A goal and its facts, of which the first `split` have been split.
#[derive(Clone)]
struct Sequent {
    facts: Case,
    split: usize,
    goal: Comparison,
}

impl Comparer<'_> {
    pub(super) fn entails(&mut self, facts: &[Comparison], goal: &Comparison) -> bool {
        self.refuel();
        let mut open = vec![Sequent { facts: facts.to_vec(), split: 0, goal: goal.clone() }];
        while let Some(mut sequent) = open.pop() {
            if self.follows(&sequent.facts, &sequent.goal) {
                continue;
            }
            let Some(cases) = self.split_next(&mut sequent) else { return false };
            for case in cases {
                if !self.spend(sequent.facts.len() + case.len()) {
                    return false;
                }
                let mut branch = sequent.clone();
                branch.facts.extend(case);
                open.push(branch);
            }
        }
        true
    }

    fn follows(&mut self, facts: &[Comparison], goal: &Comparison) -> bool {
        let Comparison { smaller, relation, larger } = goal;
        match relation {
            Relation::Less => self.compare(facts, smaller, larger) == Descent::Strict,
            Relation::LessOrEqual => self.compare(facts, smaller, larger) != Descent::Unknown,
            Relation::Equal => self.coincide(facts, smaller, larger),
        }
    }

    fn coincide(&mut self, facts: &[Comparison], left: &Size, right: &Size) -> bool {
        match (left, right) {
            (&Size::Term(left), &Size::Term(right)) => {
                let equations = facts.iter().filter(|fact| fact.relation == Relation::Equal);
                self.are_equal(left, right)
                    || (equations.filter_map(Comparison::terms).flat_map(|(a, b)| [(a, b), (b, a)]))
                        .any(|(a, b)| self.are_equal(left, a) && self.are_equal(right, b))
            }
            (Size::Lexicographic(left), Size::Lexicographic(right))
            | (Size::Simultaneous(left), Size::Simultaneous(right)) => left
                .iter()
                .zip(right)
                .all(|(left, right)| deeper(|| self.coincide(facts, left, right))),
            _ => false,
        }
    }

    fn compare(&mut self, facts: &[Comparison], smaller: &Size, larger: &Size) -> Descent {
        let mut part = |(smaller, larger)| deeper(|| self.compare(facts, smaller, larger));
        match (smaller, larger) {
            (Size::Lexicographic(smaller), Size::Lexicographic(larger)) => {
                let mut descents = smaller.iter().zip(larger).map(part);
                descents.find(|&descent| descent != Descent::Weak).unwrap_or(Descent::Weak)
            }
            (Size::Simultaneous(smaller), Size::Simultaneous(larger)) => {
                (smaller.iter().zip(larger))
                    .try_fold(Descent::Weak, |best, pair| match part(pair) {
                        Descent::Unknown => None,
                        descent => Some(best.max(descent)),
                    })
                    .unwrap_or(Descent::Unknown)
            }
            (&Size::Term(smaller), &Size::Term(larger)) => self.chain(facts, smaller, larger),
            _ => Descent::Unknown,
        }
    }

    /// Climbs from `smaller` through the facts, by each at most once weakly and once strictly.
    fn chain(&mut self, facts: &[Comparison], smaller: Term, larger: Term) -> Descent {
        // Only a variable itself is at most that variable, so those links are kept by variable.
        let mut links = Map::<Option<u32>, Vec<_>>::default();
        for fact in facts {
            let Some((low, high)) = fact.terms() else { continue };
            let step =
                if fact.relation == Relation::Less { Descent::Strict } else { Descent::Weak };
            let reverse = (fact.relation == Relation::Equal).then_some((high, low));
            for (low, high) in [(low, high)].into_iter().chain(reverse) {
                links.entry(self.variable(low)).or_default().push((
                    low,
                    step,
                    high,
                    Descent::Unknown,
                ));
            }
        }
        let then = |first: Descent, second| {
            if second == Descent::Unknown { second } else { first.max(second) }
        };
        let (mut best, mut bounds) = (Descent::Unknown, vec![(smaller, Descent::Weak)]);
        while let Some((bound, so_far)) = bounds.pop() {
            best = best.max(then(so_far, self.descent(bound, larger)));
            let own = self.variable(self.store.body(bound));
            for key in [None].into_iter().chain(own.map(Some)) {
                let links = links.get_mut(&key).map_or(&mut [][..], Vec::as_mut_slice);
                if best == Descent::Strict || !self.spend(links.len()) {
                    return best;
                }
                for (low, step, high, reached) in links {
                    let descent = then(so_far.max(*step), self.descent(bound, *low));
                    if descent > *reached {
                        *reached = descent;
                        bounds.push((*high, descent));
                    }
                }
            }
        }
        best
    }

    /// The variable that a term is, without arguments.
    fn variable(&self, term: Term) -> Option<u32> {
        let Node::App(Head::Free(index), spine) = self.store.node(term) else { return None };
        self.store.spine(spine).is_empty().then_some(index)
    }

    /// The cases of the next fact that has any to tell apart. A false fact has none.
    fn split_next(&mut self, sequent: &mut Sequent) -> Option<Vec<Case>> {
        loop {
            let fact = sequent.facts.get(sequent.split)?.clone();
            sequent.split += 1;
            let cases = match fact.terms() {
                None => Some(cases_of_tuples(&fact)),
                // Two uses of one definition are equal only if their arguments are.
                Some((left, right))
                    if fact.relation == Relation::Equal
                        && self
                            .rigid(left)
                            .zip(self.rigid(right))
                            .is_some_and(|(a, b)| a.0 == b.0) =>
                {
                    self.cases_of_equal(left, right)
                }
                Some((left, right)) => {
                    let [left, right] = [left, right].map(|term| self.store.unfold_head(term));
                    match fact.relation {
                        Relation::Less => self.cases_of_less(left, right),
                        Relation::LessOrEqual => self.cases_of_at_most(left, right),
                        Relation::Equal => self.cases_of_equal(left, right).or_else(|| {
                            let is_solved = self.eliminate(sequent, left, right)
                                || self.eliminate(sequent, right, left);
                            is_solved.then(|| vec![Case::new()])
                        }),
                    }
                }
            };
            if cases.is_some() {
                return cases;
            }
        }
    }

    fn rigid(&self, term: Term) -> Option<(Head, &[Term])> {
        match self.store.node(term) {
            Node::App(head, spine) if self.is_rigid(head) && !self.is_value(term) => {
                Some((head, self.store.spine(spine)))
            }
            _ => None,
        }
    }

    fn cases_of_less(&self, smaller: Term, larger: Term) -> Option<Vec<Case>> {
        let (_, parts) = self.rigid(larger)?;
        let within = |&part| vec![Comparison::of_terms(smaller, Relation::LessOrEqual, part)];
        Some(parts.iter().map(within).collect())
    }

    /// An instance of a function is at most the function, and neither less than it nor equal to it.
    fn cases_of_at_most(&self, smaller: Term, larger: Term) -> Option<Vec<Case>> {
        let is_atomic = |term| matches!(self.store.node(term), Node::App(..));
        let case = |relation| vec![Comparison::of_terms(smaller, relation, larger)];
        (is_atomic(smaller) && is_atomic(larger))
            .then(|| vec![case(Relation::Equal), case(Relation::Less)])
    }

    fn cases_of_equal(&self, left: Term, right: Term) -> Option<Vec<Case>> {
        let ((head, left), (other, right)) = (self.rigid(left)?, self.rigid(right)?);
        let equate = |(&left, &right)| Comparison::of_terms(left, Relation::Equal, right);
        Some(if head == other {
            vec![left.iter().zip(right).map(equate).collect()]
        } else {
            Vec::new()
        })
    }

    /// Puts `value` for `variable` throughout, if that is a variable which `value` lacks.
    fn eliminate(&mut self, sequent: &mut Sequent, variable: Term, value: Term) -> bool {
        let Some(head @ Head::Free(index)) = self.store.eta_head(variable) else { return false };
        if self.is_rigid(head) || self.store.free_variables([value]).contains(&index) {
            return false;
        }
        let mut values: Vec<_> = (0..index).map(|it| self.store.app(Head::Free(it), &[])).collect();
        values.push(value);
        for comparison in sequent.facts.iter_mut().chain([&mut sequent.goal]) {
            comparison.smaller.instantiate(&mut self.store, &values);
            comparison.larger.instantiate(&mut self.store, &values);
        }
        true
    }
}

fn cases_of_tuples(fact: &Comparison) -> Vec<Case> {
    let (
        Size::Lexicographic(smaller) | Size::Simultaneous(smaller),
        Size::Lexicographic(larger) | Size::Simultaneous(larger),
    ) = (&fact.smaller, &fact.larger)
    else {
        return vec![Case::new()];
    };
    let is_lexicographic = matches!(fact.smaller, Size::Lexicographic(_));
    let all = |relation| -> Case {
        let pairs = smaller.iter().cloned().zip(larger.iter().cloned());
        pairs.map(|(smaller, larger)| Comparison { smaller, relation, larger }).collect()
    };
    let descending_at = |position: usize| {
        let mut case = all(Relation::LessOrEqual);
        case[position].relation = Relation::Less;
        if is_lexicographic {
            case.truncate(position + 1);
        }
        case
    };
    let strict = (0..smaller.len()).map(descending_at);
    match fact.relation {
        Relation::Less => strict.collect(),
        Relation::LessOrEqual if is_lexicographic => strict.chain([all(fact.relation)]).collect(),
        Relation::LessOrEqual | Relation::Equal => vec![all(fact.relation)],
    }
}
