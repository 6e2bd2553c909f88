//! The subterm order on higher-order terms.
//!
//! `M < h N1 .. Nn` if `M <= Ni` and `h` is a constant or a parameter. A λ on the left is opened
//! with a new parameter. A λ on the right may be opened with any parameter, and with any term at
//! all if `M`'s family cannot occur in it. The outermost ones may also be opened with a constant.
//!
//! The order is well founded. Going down it, a term's family never rises in subordination; while
//! the family stays in one class of mutually subordinate ones, `<=` adds no symbol of that class
//! and `<` removes one. A term of a domain's type counts as one symbol, whatever is in it, so equal
//! terms have the same size.

use std::collections::VecDeque;

use crate::hash::{Map, Set};
use crate::lf::{Binder, Builtin, ConstId, Head, Node, Store, Term};
use crate::meta::theory::Snapshot;
use crate::stack::deeper;

/// The steps that one comparison may take.
const FUEL: u32 = 1 << 22;

/// What it costs to unfold a definition, which builds terms and deepens the stack.
const UNFOLDING_STEPS: usize = 16;

/// How many more definitions than there are constants one search may unfold. Nested ones can stand
/// for a term with exponentially many different parts.
const SPARE_UNFOLDINGS: usize = 1 << 8;

/// How far one term is known to be below another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Descent {
    Unknown,
    Weak,
    Strict,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantifier {
    /// It stands for any term.
    Variable,
    /// It stands for itself, like a constant.
    Parameter,
}

/// Compares terms that have no loose indices: what they range over are [`Head::Free`]s.
pub(super) struct Comparer<'t> {
    pub(super) store: Store<'t>,
    snapshot: Snapshot<'t>,
    pub(super) variables: Vec<(Binder, Quantifier)>,
    /// Whether two unfolded terms are equal.
    equalities: Map<(Term, Term), bool>,
    fuel: u32,
}

/// A binder of the larger term that the search has gone under.
#[derive(Clone)]
struct Hole {
    family: Option<ConstId>,
    is_outermost: bool,
    value: Option<Term>,
}

/// The search for one term inside another.
#[derive(Clone)]
struct Search {
    /// Not a λ.
    sought: Term,
    family: Option<ConstId>,
    /// Outermost first.
    holes: Vec<Hole>,
    /// The subterms already searched, each with the number of holes around it.
    seen: Set<(Term, usize)>,
    folded: VecDeque<Folded>,
}

/// A use of a definition whose arguments have been searched and whose body has not, and the holes
/// around it.
type Folded = (Term, Vec<Hole>);

impl<'t> Comparer<'t> {
    pub(super) fn new(snapshot: Snapshot<'t>) -> Self {
        let (variables, equalities) = Default::default();
        Self { store: Store::new(snapshot.signature), snapshot, variables, equalities, fuel: FUEL }
    }

    /// A new variable to put for a binder. It is not η-expanded, since its occurrences are.
    pub(super) fn fresh(&mut self, binder: Binder, quantifier: Quantifier) -> Term {
        self.variables.push((binder, quantifier));
        self.store.app(Head::Free(self.variables.len() as u32 - 1), &[])
    }

    pub(super) fn refuel(&mut self) {
        self.fuel = FUEL;
    }

    /// Pays for some steps. Once this fails, nothing more is proved.
    pub(super) fn spend(&mut self, steps: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(steps.try_into().unwrap_or(u32::MAX));
        !self.is_exhausted()
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    /// Whether the head stays, with its arguments under it, whatever the variables stand for.
    pub(super) fn is_rigid(&self, head: Head) -> bool {
        match head {
            Head::Free(index) => self.variables[index as usize].1 == Quantifier::Parameter,
            Head::Const(_) => self.store.signature.operator(head).is_none(),
            Head::Bound(_) | Head::Literal(_) => true,
        }
    }

    /// Whether the term is of a domain's type, and so has no subterms.
    pub(super) fn is_value(&self, term: Term) -> bool {
        self.is_value_under(term, &[])
    }

    fn is_value_under(&self, term: Term, holes: &[Hole]) -> bool {
        let signature = self.store.signature;
        !signature.domains().is_empty()
            && self.family(term, holes).is_some_and(|it| signature.sort_of(it).is_some())
    }

    pub(super) fn are_equal(&mut self, left: Term, right: Term) -> bool {
        self.matches(left, right, 0, &mut [], None)
    }

    pub(super) fn descent(&mut self, smaller: Term, larger: Term) -> Descent {
        if smaller == larger {
            return Descent::Weak;
        }
        let (mut body, mut parameters) = (smaller, Vec::new());
        while let Node::Lam(binder, inner) = self.store.node(body) {
            parameters.push(self.fresh(binder, Quantifier::Parameter));
            body = inner;
        }
        let sought = self.store.instantiate(body, &parameters);
        let (family, (holes, seen, folded)) = (self.family(sought, &[]), Default::default());
        let mut search = Search { sought, family, holes, seen, folded };
        let descent = self.find(&mut search, larger);
        if descent != Descent::Unknown || search.folded.is_empty() {
            return descent;
        }
        // Breadth first gets past a deep nest of definitions, and depth first to the bottom of it.
        let mut orders = [VecDeque::pop_front, VecDeque::pop_back].into_iter();
        let is_found = orders.any(|next| self.is_in_a_body(&mut search.clone(), next));
        if is_found { Descent::Strict } else { Descent::Unknown }
    }

    fn is_in_a_body(
        &mut self,
        search: &mut Search,
        next: fn(&mut VecDeque<Folded>) -> Option<Folded>,
    ) -> bool {
        for _ in 0..SPARE_UNFOLDINGS + self.store.signature.constants().len() {
            let Some((term, holes)) = next(&mut search.folded) else { break };
            search.holes = holes;
            if self.store.unfold(term).is_some_and(|body| self.is_inside(search, body)) {
                return true;
            }
        }
        false
    }

    /// The family of an application.
    fn family(&self, term: Term, holes: &[Hole]) -> Option<ConstId> {
        let Node::App(head, _) = self.store.node(term) else { return None };
        self.store.target_family(match head {
            Head::Const(constant) => self.store.signature.constant(constant).classifier,
            Head::Free(index) => self.variables[index as usize].0.domain,
            Head::Bound(index) => return holes.iter().rev().nth(index as usize)?.family,
            Head::Literal(piece) => {
                return self.store.signature.constant_for(Builtin::Type(piece.sort));
            }
        })
    }

    fn find(&mut self, search: &mut Search, term: Term) -> Descent {
        if !self.spend(1) {
            return Descent::Unknown;
        }
        deeper(|| match self.store.node(term) {
            Node::Lam(binder, body) => {
                let family = self.store.target_family(binder.domain);
                search.holes.push(Hole {
                    family,
                    is_outermost: search.seen.is_empty(),
                    value: None,
                });
                let descent = self.find(search, body);
                search.holes.pop();
                descent
            }
            Node::App(..) if self.is_instance(search, term) => Descent::Weak,
            Node::App(..) if self.is_inside(search, term) => Descent::Strict,
            _ => Descent::Unknown,
        })
    }

    /// Searches the arguments of a rigid term. A definition is strict, so its body has them too.
    fn is_inside(&mut self, search: &mut Search, term: Term) -> bool {
        let Node::App(head, spine) = self.store.node(term) else { return false };
        if self.is_value_under(term, &search.holes) {
            return false;
        }
        if self.store.defined_head(term).is_some() {
            search.folded.push_back((term, search.holes.clone()));
        }
        // Explicit arguments come last, and are the likeliest.
        self.is_rigid(head)
            && self.store.arguments(spine).into_iter().rev().any(|argument| {
                search.seen.insert((argument, search.holes.len()))
                    && self.find(search, argument) != Descent::Unknown
            })
    }

    /// Whether the holes can be filled so that `pattern` is the term sought.
    fn is_instance(&mut self, search: &mut Search, pattern: Term) -> bool {
        if self.family(pattern, &search.holes) != search.family {
            return false;
        }
        search.holes.iter_mut().for_each(|hole| hole.value = None);
        self.matches(search.sought, pattern, 0, &mut search.holes, search.family)
    }

    /// Matches under `depth` binders that the two share, within a whole term of family `whole`.
    fn matches(
        &mut self,
        term: Term,
        pattern: Term,
        depth: u32,
        holes: &mut [Hole],
        whole: Option<ConstId>,
    ) -> bool {
        if term == pattern {
            return true;
        }
        if !self.spend(1) {
            return false;
        }
        let hole = |head| match head {
            Head::Bound(index) => holes.len().checked_sub(index.checked_sub(depth)? as usize + 1),
            _ => None,
        };
        if let Some(hole) = self.store.eta_head(pattern).and_then(hole) {
            return self.fill(&mut holes[hole], term, whole);
        }
        let applied = match self.store.node(pattern) {
            Node::App(head, _) => hole(head),
            _ => None,
        };
        deeper(|| match (self.store.node(term), self.store.node(pattern), applied) {
            (Node::Lam(_, term), Node::Lam(_, pattern), _) => {
                self.matches(term, pattern, depth + 1, holes, whole)
            }
            (Node::App(head, _), Node::App(_, spine), Some(hole)) => {
                // Whatever stands in such a place adds nothing to the size.
                if self.takes_any_term(&holes[hole], whole) {
                    return true;
                }
                if holes[hole].value.is_none() && self.is_parameter(head) {
                    holes[hole].value = Some(self.store.app(head, &[]));
                }
                holes[hole].value.is_some_and(|function| {
                    let pattern = self.store.apply(function, &self.store.arguments(spine));
                    self.matches(term, pattern, depth, holes, whole)
                })
            }
            (Node::App(head, terms), Node::App(other, patterns), _) if head == other => {
                let (terms, patterns) =
                    (self.store.arguments(terms), self.store.arguments(patterns));
                terms.len() == patterns.len()
                    && (terms.into_iter().zip(patterns))
                        .all(|(term, pattern)| self.matches(term, pattern, depth, holes, whole))
            }
            _ => {
                let unfolded = self.store.unfold_newer(term, pattern);
                let unfolded = unfolded.filter(|_| self.spend(UNFOLDING_STEPS));
                let Some(pair @ (term, pattern)) = unfolded else { return false };
                // What mentions no hole has one outcome, however often the bodies repeat it.
                if self.store.loose(pattern) > depth {
                    return self.matches(term, pattern, depth, holes, whole);
                }
                self.equalities.get(&pair).copied().unwrap_or_else(|| {
                    let are_equal = self.matches(term, pattern, depth, holes, whole);
                    self.equalities.extend((!self.is_exhausted()).then_some((pair, are_equal)));
                    are_equal
                })
            }
        })
    }

    fn fill(&mut self, hole: &mut Hole, term: Term, whole: Option<ConstId>) -> bool {
        let symbol = self.store.eta_head(term).filter(|&head| match head {
            Head::Const(id) => {
                hole.is_outermost && self.store.signature.constant(id).definition.is_none()
            }
            _ => self.is_parameter(head),
        });
        let value = symbol.map_or(term, |head| self.store.app(head, &[]));
        if let Some(earlier) = hole.value {
            return self.store.loose(value) == 0 && self.are_equal(value, earlier);
        }
        hole.value = Some(value);
        symbol.is_some() || self.store.loose(value) == 0 && self.takes_any_term(hole, whole)
    }

    fn takes_any_term(&self, hole: &Hole, whole: Option<ConstId>) -> bool {
        whole.zip(hole.family).is_some_and(|(whole, part)| !self.snapshot.is_below(whole, part))
    }

    fn is_parameter(&self, head: Head) -> bool {
        matches!(head, Head::Free(_)) && self.is_rigid(head)
    }
}
