//! Missing cases, as text that can be pasted into the source.

use crate::hash::{Map, Set};
use crate::lf::{Binder, ConstId, Head, Node, Store, Term, Variable};
use crate::meta::fault::{Checked, Fault};
use crate::meta::theory::Snapshot;
use crate::print::{Options, Printer};
use crate::unify::{Instance, Refusal, Unifier};

/// The search stops once it has found this many missing cases.
const MOST_CASES: usize = 64;
/// It also stops after this many, counting those that a more general case has replaced.
const MOST_DEAD_ENDS: usize = 1024;
/// It also stops once the cases take this many bytes to show.
const MOST_BYTES: usize = 1 << 13;
/// The most bytes for one term of a message.
const LONGEST_TERM: usize = 1 << 14;

#[derive(Default)]
pub(in crate::meta) struct Missing {
    /// Each with the value that `found` took on with it.
    cases: Vec<(usize, Case)>,
    found: usize,
    dead_ends: usize,
    /// What might have closed a case, and why it did not.
    pub(super) notes: Vec<String>,
}

pub(in crate::meta) struct Case {
    formula: String,
    /// What the formula does not show, such as the types of its variables.
    remarks: Vec<String>,
    /// The formula closed over its variables, unless it has a parameter of a block.
    goal: Option<Term>,
}

impl Case {
    fn bytes(&self) -> usize {
        self.formula.len() + self.remarks.iter().map(String::len).sum::<usize>()
    }
}

impl Missing {
    pub(super) fn count(&self) -> usize {
        self.found
    }

    pub(super) fn dead_ends(&self) -> usize {
        self.dead_ends
    }

    pub(super) fn is_full(&self) -> bool {
        let bytes: usize = self.cases.iter().map(|it| it.1.bytes()).sum();
        self.found >= MOST_CASES || self.dead_ends >= MOST_DEAD_ENDS || bytes >= MOST_BYTES
    }

    pub(in crate::meta) fn push(&mut self, case: Case) {
        self.found += 1;
        self.dead_ends += 1;
        // Cases may differ only in what is not printed.
        if !self
            .cases
            .iter()
            .any(|known| known.1.formula == case.formula && known.1.remarks == case.remarks)
        {
            self.cases.push((self.found, case));
        }
    }

    pub(in crate::meta) fn append(&mut self, other: Self) {
        other.cases.into_iter().for_each(|(_, case)| self.push(case));
    }

    /// The cases that a clause can cover, each closed and as text.
    pub(super) fn goals(&self) -> impl Iterator<Item = (Term, &str)> {
        self.cases.iter().filter_map(|(_, case)| Some((case.goal?, case.formula.as_str())))
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.found = count;
        self.cases.retain(|case| case.0 <= count);
    }

    /// Fails if a case is missing. `message` is given their number in words, and `frame` makes a
    /// clause or a premise of a formula.
    pub(in crate::meta) fn report(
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
        let fault = self.cases.iter().fold(Fault::new(message(&count)), |fault, (_, case)| {
            let line = frame(&case.formula);
            fault.with_note(match &case.remarks[..] {
                [] => line,
                remarks => format!("{line}  % {}", remarks.join("; ")),
            })
        });
        Err(self.notes.into_iter().fold(fault, |fault, note| fault.with_note(note)))
    }
}

/// An atom under local parameters, about to be printed.
pub(in crate::meta) struct Skeleton<'s> {
    pub(in crate::meta) snapshot: Snapshot<'s>,
    pub(in crate::meta) family: ConstId,
    pub(in crate::meta) locals: &'s [Binder],
    pub(in crate::meta) arguments: &'s [Term],
    /// A variable that could not be split, and why.
    pub(in crate::meta) undecided: Option<(u32, Refusal)>,
}

impl Skeleton<'_> {
    pub(in crate::meta) fn print(&self, unifier: &mut Unifier<'_>) -> Case {
        let Self { snapshot, family, locals, arguments, .. } = *self;
        let atom = unifier.store.app(Head::Const(family), arguments);
        let formula = locals.iter().rfold(atom, |body, &binder| unifier.store.pi(binder, body));
        let formula = unifier.resolve(formula);
        let culprit = self.undecided.map(|(variable, _)| unifier.term(variable));
        let variables = unifier.dependencies(&Vec::from_iter([formula].into_iter().chain(culprit)));
        let mut table = unifier.table(&variables);
        if unifier.is_exhausted() {
            return Case { formula: "...".to_owned(), remarks: Vec::new(), goal: None };
        }
        let mut instances: Vec<_> =
            variables.iter().filter_map(|&it| unifier.instance(it)).collect();
        instances.sort_by_key(|instance| instance.first);
        instances.dedup_by_key(|instance| instance.first);
        let goal = instances.is_empty().then(|| unifier.generalize(&variables, formula));
        name_parameters(&unifier.store, &instances, &mut table);
        name_variables(&unifier.store, formula, &mut table);
        let mut typed = visible_variables(&unifier.store, formula);
        typed.retain(|&variable| unifier.instance(variable).is_none());
        let term = |&variable: &u32| (variable, unifier.head(variable));
        let atoms: Map<_, _> = variables.iter().map(term).collect();

        let options = Options { limit: LONGEST_TERM, ..Options::default() };
        let mut printer =
            Printer::new(&mut unifier.store, snapshot.moment, options).with_variables(&table);
        let or_dots = |text: Result<_, _>| text.unwrap_or_else(|_| "...".to_owned());
        let formula = or_dots(printer.goal(formula));
        let mut show = |term| or_dots(printer.term(term));
        let mut typing = |variable: u32| {
            format!("{}:{}", show(atoms[&variable]), show(table[variable as usize].classifier))
        };
        let mut remarks = Vec::new();
        if !typed.is_empty() {
            let typings: Vec<_> = typed.into_iter().map(&mut typing).collect();
            remarks.push(format!("with {}", typings.join(", ")));
        }
        for instance in instances {
            let name = snapshot.signature.names.spelling(instance.block.name);
            let parameters: Vec<_> =
                instance.parameters().map(|it| format!("{{{}}}", typing(it))).collect();
            remarks.push(format!("in block `{name}`: {}", parameters.join(" ")));
        }
        remarks.extend(self.undecided.map(|(variable, refusal)| {
            let may_be = |head: &str| format!("unification cannot tell if it may be {head}");
            let reason = match refusal {
                Refusal::Undecided(Head::Const(id)) => may_be(&format!("`{}`", snapshot.name(id))),
                Refusal::Builtin => "only a variable covers a type of a domain".to_owned(),
                _ => may_be("a parameter"),
            };
            format!("{} cannot be split: {reason}", typing(variable))
        }));
        Case { formula, remarks, goal }
    }
}

/// The variables that are printed, from left to right.
fn visible_variables(store: &Store<'_>, term: Term) -> Vec<u32> {
    let mut seen = Set::default();
    let heads = store.applications(term, false).into_iter();
    let variables = heads.filter_map(|(head, _)| match head {
        Head::Free(variable) => seen.insert(variable).then_some(variable),
        _ => None,
    });
    variables.collect()
}

/// Where no `%name` applies, names a variable as the constant that it is an argument of does.
fn name_variables(store: &Store<'_>, formula: Term, table: &mut [Variable]) {
    let signature = store.signature;
    let mut taken: Set<_> = table.iter().filter_map(|it| it.name.clone()).collect();
    for (head, arguments) in store.applications(formula, true) {
        let Head::Const(id) = head else { continue };
        let (binders, _) = store.telescope(signature.constant(id).classifier);
        for (binder, &argument) in binders.iter().zip(arguments) {
            let Node::App(Head::Free(variable), _) = store.node(store.body(argument)) else {
                continue;
            };
            let Variable { name, classifier } = &mut table[variable as usize];
            let family = store.target_family(*classifier);
            if name.is_none()
                && family.is_none_or(|it| signature.name_preferences.current(it).is_none())
                && let Some(wish) = binder.name.map(|it| store.spelling(it))
                && wish.starts_with(|first: char| first.is_ascii_uppercase())
                // Reconstruction makes up numbered names.
                && !wish.ends_with(|last: char| last.is_ascii_digit())
            {
                *name = Some(primed(store, wish, &mut taken));
            }
        }
    }
}

/// A name that is new, and no constant's.
fn primed(store: &Store<'_>, wish: &str, taken: &mut Set<String>) -> String {
    let mut name = wish.to_owned();
    while store.signature.lookup(&name).is_some()
        || store.signature.is_block(&name)
        || !taken.insert(name.clone())
    {
        name.push('\'');
    }
    name
}

/// Gives parameters the names that they have in their blocks, with primes to keep them apart.
fn name_parameters(store: &Store<'_>, instances: &[Instance], table: &mut [Variable]) {
    let mut taken = Set::default();
    for instance in instances {
        let (binders, _) = store.telescope(instance.block.context);
        for parameter in instance.parameters() {
            let written = binders[(parameter - instance.first) as usize].name;
            let written = written.map(|name| store.spelling(name)).filter(|&name| name != "_");
            table[parameter as usize].name =
                Some(primed(store, written.unwrap_or("u"), &mut taken));
        }
    }
}
