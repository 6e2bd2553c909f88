//! The modes of the domains' solvers, and what an operation that waits means for search.
//!
//! To solve `A + B * B = 5` gives `A` a value that stays unknown even once `A` has been matched. So
//! during a search, a term of a domain's type is ground only by way of the equations that wait. No
//! order looks inside one. What is left is to keep every other variable from depending on it.

use lfvm_bytecode_format::domain::{Function, Sort};

use super::flow::{Demand, Flow, Moded};
use super::violation::Cause;
use crate::lf::{Builtin, ConstId, Head, Node, Term, Visited};
use crate::meta::clause::{Formula, Knowledge, Part};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Extent;
use crate::syntax::ast::Mode;

/// The ways to call a family of a domain. A certificate has its proof last. No output is unique,
/// since a signature or a context may assume any relation.
fn modes_of(family: Builtin) -> &'static [[Mode; 4]] {
    use Mode::{Input, Output, Unrestricted};
    const WORDS: &[[Mode; 4]] = &[
        [Input, Input, Output, Output],
        [Input, Output, Input, Output],
        [Output, Input, Input, Output],
    ];
    match family {
        Builtin::Operator(it) | Builtin::Certificate(it) if it.sort == Sort::Word => {
            if it.function == Function::Quotient { &WORDS[..1] } else { WORDS }
        }
        _ => &[[Unrestricted; 4]],
    }
}

/// A part of an argument, and where it stands with respect to one domain's type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    term: Term,
    /// The λs around it.
    locals: u32,
    /// How many of those bind what can occur in a term of the type.
    operands: usize,
    /// Whether it may be inside a term of the type.
    is_inside: bool,
}

impl<'f> Flow<'f> {
    /// A premise of a domain's family, in the first mode whose inputs are ground if there is one.
    pub(super) fn in_solver_mode(
        &self,
        premise: Formula<'f>,
        family: Builtin,
        demand: Demand,
    ) -> Checked<Moded<'f>> {
        if let (Builtin::Type(sort), Demand::Search) = (family, demand)
            && sort != Sort::Boolean
        {
            let message = format!("this premise tries every `{}`, so it may not end", sort.name());
            return Err(Fault::new(message).in_formula(premise, Extent::Atom));
        }
        let is_ground = |(_, input)| {
            self.tracker.short_of(Knowledge::Ground, input, premise.inside()).is_none()
        };
        let (all, call) = (modes_of(family), |modes| Moded::new(self.store, premise, modes));
        let fitting = all.iter().find(|&modes| call(modes).inputs().all(is_ground));
        Ok(call(fitting.unwrap_or(&all[0])))
    }

    /// Fails if an operation that waits could keep a variable in a wanted argument from its value.
    pub(super) fn require_clear_of_operations(
        &self,
        atom: Moded<'f>,
        is_wanted: fn(Mode) -> bool,
    ) -> Checked {
        let builtins = self.store.signature.builtins().iter();
        let found = builtins.filter(|it| matches!(it.1, Builtin::Type(_))).find_map(|&(id, _)| {
            let entangled = |(position, term)| Some((position, self.entangled(atom, term, id)?));
            atom.select(is_wanted).find_map(entangled)
        });
        self.reject(Cause::Entangled, atom, found)
    }

    /// A variable that is not ground and of no domain's type, and either is inside a term of the
    /// type `values`, or may match such a term that mentions a parameter which it lacks.
    fn entangled(&self, atom: Moded<'f>, term: Term, values: ConstId) -> Option<Formula<'f>> {
        let (store, signature) = (self.store, self.store.signature);
        let (context, below) = (atom.formula.inside(), self.snapshot.below(values));
        let is_operand = |domain| store.target_family(domain).is_some_and(|it| below.contains(it));
        let around = std::iter::successors(Some(atom.formula), |formula| formula.parent());
        let mut parameters = Vec::from_iter(
            around.filter(|it| it.part() == Part::Premise).flat_map(|it| it.parts(Part::Parameter)),
        );
        parameters.retain(|it| is_operand(it.binder().domain));
        let is_entangled = |variable: Formula<'f>, place: Place| {
            let family = signature.declared_family(variable.atom(store).family);
            let later = parameters.iter().filter(|it| it.level() > variable.level()).count();
            let taken = variable.binders().filter(|it| is_operand(it.binder().domain)).count();
            self.tracker.of(variable) < Knowledge::Ground
                && signature.sort_of(family).is_none()
                && (place.is_inside && below.contains(family)
                    || taken < later + place.operands && self.snapshot.is_below(values, family))
        };
        let mut pending = vec![Place { term, locals: 0, operands: 0, is_inside: false }];
        let mut visited = Visited::default();
        while let Some(mut place) = pending.pop() {
            match store.node(place.term) {
                _ if store.loose(place.term) <= place.locals || !visited.insert(place) => {}
                Node::Lam(binder, term) => {
                    let operands = place.operands + usize::from(is_operand(binder.domain));
                    pending.push(Place { term, locals: place.locals + 1, operands, ..place });
                }
                Node::App(head, spine) => {
                    if let Head::Bound(index) = head
                        && let Some(outer) = index.checked_sub(place.locals)
                        && let variable = context.lookup(outer)
                        && variable.part() == Part::Variable
                        && is_entangled(variable, place)
                    {
                        return Some(variable);
                    }
                    place.is_inside |= !matches!(head, Head::Const(id)
                        if signature.is_constructor(id) && store.sort_of_uses(id).is_none());
                    pending.extend(store.spine(spine).iter().map(|&term| Place { term, ..place }));
                }
                Node::Type | Node::Pi(..) => {}
            }
        }
        None
    }
}
