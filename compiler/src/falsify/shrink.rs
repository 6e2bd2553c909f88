//! Where to look for a smaller counterexample than a given one.
//!
//! One input is changed in one place. The inputs whose types mention it are left open, so that the
//! generators derive them again.

use super::case::is_syntax;
use super::{Case, Instance, Theorem};
use crate::hash::Set;
use crate::lf::{Binder, Head, Memo, Node, Store, Term};
use crate::stack::deeper;

/// Of each input, only so many subterms are changed, outermost first.
const MOST_PLACES: usize = 128;
/// Each is replaced by only so many of its own parts.
const MOST_PARTS: usize = 8;

/// A subterm: the argument taken at each step, each under all its λs.
type Path = Vec<usize>;

impl Theorem {
    /// For each block of a ground case's context, an open case without it.
    pub fn strengthenings(
        &self,
        store: &mut Store<'_>,
        instance: &Instance,
        ground: &Case,
    ) -> Vec<(Instance, Case)> {
        let (mut found, mut first_some, mut first_parameter) = (Vec::new(), 0, 0);
        for (position, &kind) in instance.blocks.iter().enumerate() {
            let some = self.world[kind].some as usize;
            let parameters = store.telescope(self.world[kind].context).0.len() - some;
            let mut values = Vec::from_iter(ground.values[..first_some].iter().copied().map(Some));
            for &value in &ground.values[first_some + some..] {
                let without = |value, _| strengthened(store, value, first_parameter);
                values.push((0..parameters).try_fold(value, without));
            }
            let mut blocks = instance.blocks.clone();
            blocks.remove(position);
            let smaller = self.instance(store, &blocks);
            let case = smaller.keeping(store, Case::default(), &values);
            found.push((smaller, case));
            (first_some, first_parameter) = (first_some + some, first_parameter + parameters);
        }
        found
    }
}

impl Instance {
    /// Open cases that are like a ground one with a subterm replaced: first by a part of itself, and
    /// then by a variable. The larger cuts come first.
    pub fn reductions(&self, store: &mut Store<'_>, ground: &Case) -> Vec<Case> {
        let mut cuts = Vec::new();
        let types = self.inputs.iter().chain(&self.outputs).map(|it| it.classifier);
        let mentioned = store.free_variables(types);
        for (input, &value) in ground.values.iter().enumerate() {
            // Another derivation of the same premise is seldom any smaller.
            if !self.needs(store, input).is_empty() && !mentioned.contains(&(input as u32)) {
                continue;
            }
            for (path, binders, subterm) in places(store, value) {
                let Some(classifier) = type_of(store, &binders, subterm) else { continue };
                let mut parts = places(store, subterm).split_off(1);
                parts.retain(|it| {
                    it.1.is_empty() && type_of(store, &binders, it.2) == Some(classifier)
                });
                for (_, _, part) in parts.into_iter().take(MOST_PARTS) {
                    cuts.push((input, path.clone(), Case::default(), part));
                }
                let mut holed = Case::default();
                let raised = binders.iter().rfold(classifier, |body, &it| store.pi(it, body));
                let hole = holed.variable(store, raised);
                cuts.push((input, path, holed, store.body(hole)));
            }
        }
        cuts.sort_by_key(|(input, path, start, _)| (start.variables.len(), path.len(), *input));
        let mut cases = Vec::new();
        for (input, path, start, part) in cuts {
            let changed = replace(store, ground.values[input], &path, part);
            for kept in self.choices_to_keep(store, input) {
                let values =
                    ground.values.iter().zip(kept).map(|(&it, is_kept)| is_kept.then_some(it));
                let mut values = Vec::from_iter(values);
                values[input] = Some(changed);
                cases.push(self.keeping(store, start.clone(), &values));
            }
        }
        cases
    }

    /// Cases that are like a ground one with a variable for a closed subterm, wherever that occurs.
    /// Types are often repeated in this way. The instances need not be well typed.
    pub fn abstractions(&self, store: &mut Store<'_>, ground: &Case) -> Vec<Case> {
        // Equal terms get equal handles.
        let values = replace_all(store, &ground.values, None);
        let (mut seen, mut cases) = (Set::default(), Vec::new());
        for &value in &values {
            for (_, _, subterm) in places(store, value) {
                let is_compound = store.loose(subterm) == 0 && !store.indices(subterm).is_empty();
                if is_compound
                    && seen.insert(subterm)
                    && let Some(classifier) = type_of(store, &[], subterm)
                    && is_syntax(store, classifier)
                {
                    let mut case = Case::default();
                    let hole = case.variable(store, classifier);
                    case.values = replace_all(store, &values, Some((subterm, hole)));
                    cases.push(case);
                }
            }
        }
        cases
    }

    /// Gives a case those of the values whose types need no missing one, and leaves the rest open.
    fn keeping(&self, store: &mut Store<'_>, mut case: Case, values: &[Option<Term>]) -> Case {
        let mut kept = Vec::new();
        for (input, (variable, value)) in self.inputs.iter().zip(values).enumerate() {
            let value = value.filter(|_| self.needs(store, input).iter().all(|&it| kept[it]));
            kept.push(value.is_some());
            match value {
                None => case.leave_open(store, variable.classifier),
                Some(value) => {
                    let classifier = store.instantiate_free(variable.classifier, &case.values);
                    case.values.push(rebound(store, value, classifier));
                }
            }
        }
        case
    }

    /// The inputs whose values decide whether a term is one for `input`.
    fn needs(&self, store: &Store<'_>, input: usize) -> Vec<usize> {
        let classifier = Some(self.inputs[input].classifier).filter(|&it| !is_syntax(store, it));
        store.free_variables(classifier).into_iter().map(|it| it as usize).collect()
    }

    /// Which other inputs stay as they are while one changes: those that must, those and one more,
    /// or all that can.
    fn choices_to_keep(&self, store: &Store<'_>, changed: usize) -> Vec<Vec<bool>> {
        let count = self.inputs.len();
        let mut least = vec![false; count];
        for input in (0..=changed).rev() {
            if input == changed || least[input] {
                self.needs(store, input).into_iter().for_each(|it| least[it] = true);
            }
        }
        let mut most = Vec::new();
        for input in 0..count {
            most.push(input != changed && self.needs(store, input).iter().all(|&it| most[it]));
        }
        let with = |more| Vec::from_iter((0..count).map(|input| least[input] || input == more));
        let others =
            (0..count).filter(|&it| most[it] && !least[it] && self.needs(store, it).is_empty());
        let mut choices = Vec::from_iter([least.clone()].into_iter().chain(others.map(with)));
        if !choices.contains(&most) {
            choices.insert(0, most);
        }
        choices
    }
}

/// A function without its λ at a position, if the body does not use that.
fn strengthened(store: &mut Store<'_>, function: Term, position: usize) -> Option<Term> {
    let Node::Lam(binder, body) = store.node(function) else { return None };
    if position > 0 {
        let body = deeper(|| strengthened(store, body, position - 1))?;
        return Some(store.lam(binder, body));
    }
    (!store.mentions(body, 0)).then(|| store.instantiate(body, &[binder.domain]))
}

/// A function with the domains of a type that has as many binders.
fn rebound(store: &mut Store<'_>, function: Term, classifier: Term) -> Term {
    let (Node::Lam(binder, body), Node::Pi(Binder { domain, .. }, rest)) =
        (store.node(function), store.node(classifier))
    else {
        return function;
    };
    let body = deeper(|| rebound(store, body, rest));
    store.lam(Binder { domain, ..binder }, body)
}

/// The atomic subterms that no type depends on, each with the binders around it, outermost first.
fn places(store: &Store<'_>, term: Term) -> Vec<(Path, Vec<Binder>, Term)> {
    let place = |path, mut binders: Vec<_>, mut term| {
        while let Node::Lam(binder, body) = store.node(term) {
            binders.push(binder);
            term = body;
        }
        (path, binders, term)
    };
    let (mut found, mut next) = (vec![place(Path::new(), Vec::new(), term)], 0);
    while let Some((path, binders, term)) = found.get(next).filter(|_| next < MOST_PLACES).cloned()
    {
        next += 1;
        let Node::App(Head::Const(id), spine) = store.node(term) else { continue };
        let uses = store.used_binders(store.signature.constant(id).classifier);
        for (position, (&argument, is_used)) in store.spine(spine).iter().zip(uses).enumerate() {
            if !is_used {
                found.push(place([&path[..], &[position]].concat(), binders.clone(), argument));
            }
        }
    }
    found.truncate(MOST_PLACES);
    found
}

/// `None` for a literal.
fn type_of(store: &mut Store<'_>, context: &[Binder], term: Term) -> Option<Term> {
    let Node::App(head, spine) = store.node(term) else { return None };
    let classifier = match head {
        Head::Const(id) => store.signature.constant(id).classifier,
        Head::Bound(index) => {
            store.shift(context.iter().nth_back(index as usize)?.domain, index + 1)
        }
        _ => return None,
    };
    Some(store.instantiate(store.target(classifier), &store.arguments(spine)))
}

fn replace(store: &mut Store<'_>, term: Term, path: &[usize], part: Term) -> Term {
    deeper(|| match (store.node(term), path) {
        (Node::Lam(binder, body), _) => {
            let body = replace(store, body, path, part);
            store.lam(binder, body)
        }
        (Node::App(head, spine), &[position, ref rest @ ..]) => {
            let mut arguments = store.arguments(spine);
            arguments[position] = replace(store, arguments[position], rest, part);
            store.app(head, &arguments)
        }
        _ => part,
    })
}

/// Rebuilds terms, with one closed subterm in place of another.
fn replace_all(store: &mut Store<'_>, terms: &[Term], change: Option<(Term, Term)>) -> Vec<Term> {
    fn walk(
        store: &mut Store<'_>,
        term: Term,
        change: Option<(Term, Term)>,
        memo: &mut Memo,
    ) -> Term {
        match change {
            Some((old, new)) if old == term => new,
            _ => memo.cached(term, 0, |memo| {
                let inside = |store: &mut Store, part, _| walk(store, part, change, memo);
                store.map_node(term, 0, inside, |store, head, arguments| store.app(head, arguments))
            }),
        }
    }
    let mut memo = Memo::default();
    store.sharing(|store| terms.iter().map(|&term| walk(store, term, change, &mut memo)).collect())
}
