//! Missing cases, as text that can be pasted into the source.

use lfvm_bytecode_format::Set;

use super::search::Goal;
use crate::lf::{Head, Node, Store, Term, Variable};
use crate::meta::fault::{Checked, Fault};
use crate::meta::unifier::{Instance, Unifier};
use crate::print::{Options, Printer};

/// The search stops once it has found this many missing cases.
const MOST_CASES: usize = 64;
/// It also stops after this many, counting those that a more general case has replaced.
const MOST_DEAD_ENDS: usize = 1024;
/// The most bytes for one term of a message.
const LONGEST_TERM: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Missing {
    /// Each with the value that `found` took on with it.
    cases: Vec<(usize, Case)>,
    found: usize,
    dead_ends: usize,
}

#[derive(PartialEq, Eq)]
pub(super) struct Case {
    formula: String,
    /// What the formula does not show, such as the blocks of its parameters.
    remarks: Vec<String>,
}

impl Missing {
    pub(super) fn count(&self) -> usize {
        self.found
    }

    pub(super) fn is_full(&self) -> bool {
        self.found >= MOST_CASES || self.dead_ends >= MOST_DEAD_ENDS
    }

    pub(super) fn push(&mut self, case: Case) {
        self.found += 1;
        self.dead_ends += 1;
        // Cases may differ only in what is not printed.
        if !self.cases.iter().any(|known| known.1 == case) {
            self.cases.push((self.found, case));
        }
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.found = count;
        self.cases.retain(|case| case.0 <= count);
    }

    /// Fails if a case is missing. `message` is given their number in words, and `frame` makes a
    /// clause or a premise of a formula.
    pub(super) fn report(
        self,
        message: impl FnOnce(&str) -> String,
        frame: impl Fn(&str) -> String,
    ) -> Checked {
        let count = match self.cases.len() {
            0 => return Ok(()),
            count if self.is_full() => format!("{count} or more cases are"),
            1 => "1 case is".to_owned(),
            count => format!("{count} cases are"),
        };
        Err(self.cases.iter().fold(Fault::new(message(&count)), |fault, (_, case)| {
            let line = frame(&case.formula);
            fault.with_note(match &case.remarks[..] {
                [] => line,
                remarks => format!("{line}  % {}", remarks.join("; ")),
            })
        }))
    }
}

/// The current goal, about to be printed.
pub(super) struct Skeleton<'s> {
    pub(super) goal: &'s Goal,
    /// The variables whose cases tell this one from the others.
    pub(super) examined: &'s [u32],
    /// A variable that could not be split, and the head that was in the way.
    pub(super) undecided: Option<(u32, Head)>,
}

impl Skeleton<'_> {
    pub(super) fn print(&self, unifier: &mut Unifier<'_>) -> Case {
        let Goal { family, scope, arguments, .. } = self.goal;
        let atom = unifier.store.app(Head::Const(*family), arguments);
        let formula =
            scope.binders.iter().rfold(atom, |body, &binder| unifier.store.pi(binder, body));
        let formula = unifier.resolve(formula);
        let variables = unifier.dependencies(&[formula]);
        let mut table =
            vec![Variable { name: None, classifier: formula }; unifier.count() as usize];
        for &variable in &variables {
            table[variable as usize].classifier = unifier.resolve(unifier.classifier(variable));
        }
        let mut instances: Vec<_> =
            variables.iter().filter_map(|&it| unifier.instance(it)).collect();
        instances.sort_by_key(|instance| instance.first);
        instances.dedup_by_key(|instance| instance.first);
        name_parameters(&unifier.store, &instances, &mut table);
        let typed = self.telling_variables(unifier, formula, &table);
        let mut term = |variable| unifier.store.app(Head::Free(variable), &[]);
        let atoms: Vec<_> = (0..table.len() as u32).map(&mut term).collect();

        let scene = unifier.scene;
        let options = Options { limit: LONGEST_TERM, ..Options::default() };
        let mut printer =
            Printer::new(&mut unifier.store, scene.moment, options).with_variables(&table);
        let mut show = |term| printer.goal(term).unwrap_or_else(|_| "...".to_owned());
        let formula = show(formula);
        let mut typing = |variable: u32| {
            format!(
                "{}:{}",
                show(atoms[variable as usize]),
                show(table[variable as usize].classifier)
            )
        };
        let mut remarks: Vec<_> =
            typed.into_iter().map(|it| format!("with {}", typing(it))).collect();
        for instance in instances {
            let name = scene.signature.names.spelling(instance.block.name);
            let parameters: Vec<_> =
                instance.parameters().map(|it| format!("{{{}}}", typing(it))).collect();
            remarks.push(format!("in block `{name}`: {}", parameters.join(" ")));
        }
        remarks.extend(self.undecided.map(|(variable, head)| {
            let head = match head {
                Head::Const(id) => format!("`{}`", scene.name(id)),
                _ => "a parameter".to_owned(),
            };
            format!(
                "{} cannot be split: unification cannot tell if it may be {head}",
                typing(variable)
            )
        }));
        Case { formula, remarks }
    }

    /// If an examined variable is only an implicit argument, its case shows in the types of the
    /// variables that are printed. These are the ones.
    fn telling_variables(
        &self,
        unifier: &mut Unifier<'_>,
        formula: Term,
        table: &[Variable],
    ) -> Vec<u32> {
        let visible = visible_subterms(&unifier.store, formula);
        let mut hidden = Vec::new();
        for &variable in self.examined {
            let term = unifier.term(variable);
            let head = head_of(unifier, term);
            if !visible.iter().any(|&term| head_of(unifier, term) == head) {
                hidden.push(head);
            }
        }
        let mut telling = Vec::new();
        for term in visible {
            if let Some(Head::Free(variable)) = head_of(unifier, term)
                && unifier.instance(variable).is_none()
                && !telling.contains(&variable)
                && (visible_subterms(&unifier.store, table[variable as usize].classifier)
                    .into_iter())
                .any(|index| hidden.contains(&head_of(unifier, index)))
            {
                telling.push(variable);
            }
        }
        telling
    }
}

fn head_of(unifier: &mut Unifier<'_>, mut term: Term) -> Option<Head> {
    loop {
        term = unifier.head_normal(term);
        match unifier.store.node(term) {
            Node::Lam(_, body) => term = body,
            Node::App(head, _) => return Some(head),
            _ => return None,
        }
    }
}

/// The applications that are printed, from left to right.
fn visible_subterms(store: &Store<'_>, term: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut visible) = (vec![term], Set::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match store.node(term) {
            _ if !seen.insert(term) => {}
            Node::Type => {}
            Node::Pi(_, body) | Node::Lam(_, body) => pending.push(body),
            Node::App(head, spine) => {
                let implicit = match head {
                    Head::Const(id) => store.signature.constant(id).implicit as usize,
                    _ => 0,
                };
                visible.push(term);
                pending.extend(store.spine(spine).iter().skip(implicit).rev());
            }
        }
    }
    visible
}

/// Gives parameters the names that they have in their blocks, with primes to keep them apart.
fn name_parameters(store: &Store<'_>, instances: &[Instance<'_>], table: &mut [Variable]) {
    let mut taken = Set::default();
    for instance in instances {
        let (binders, _) = store.telescope(instance.block.context);
        for parameter in instance.parameters() {
            let written = binders[(parameter - instance.first) as usize].name;
            let written = written.map(|name| store.spelling(name)).filter(|&name| name != "_");
            let mut name = written.unwrap_or("u").to_owned();
            while store.signature.lookup(&name).is_some() || !taken.insert(name.clone()) {
                name.push('\'');
            }
            table[parameter as usize].name = Some(name);
        }
    }
}
