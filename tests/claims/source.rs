//! Terms, types and declarations in Twelf's syntax. No family has an implicit argument.

use crate::lf::{Binder, Constant, Type, fresh};
use crate::signature::{Block, DATA_TYPES, Declaration, Meaning};
use crate::term::{Head, Term};

/// Numbers the names in the order that it meets them.
#[derive(Default)]
pub struct Printer {
    spellings: Vec<(usize, String)>,
}

impl Printer {
    fn name(&mut self, name: usize, letter: char) -> String {
        if let Some((_, spelling)) = self.spellings.iter().find(|it| it.0 == name) {
            return spelling.clone();
        }
        let spelling = format!("{letter}{}", self.spellings.len() + 1);
        self.spellings.push((name, spelling.clone()));
        spelling
    }

    pub fn term(&mut self, term: &Term) -> String {
        let Term::Apply(head, arguments) = term else {
            let name = fresh();
            let binder = self.name(name, 'x');
            return format!("[{binder}] {}", self.term(&term.clone().apply([Term::name(name)])));
        };
        let head = match *head {
            Head::Constant(name) => name.to_owned(),
            Head::Name(name) => self.name(name, 'x'),
            Head::Unknown(unknown) => return format!("?{unknown}"),
            Head::Bound(_) => unreachable!("each λ is opened"),
        };
        arguments.iter().fold(head, |text, it| format!("{text} {}", grouped(self.term(it))))
    }

    /// `{x1:A1} {x2:A2} `
    pub fn binders(&mut self, binders: &[Binder], letter: char) -> String {
        let binder = |it: &Binder| {
            let name = self.name(it.name, letter);
            format!("{{{name}:{}}} ", self.formula(&it.classifier, 0, Side::Clause))
        };
        binders.iter().map(binder).collect()
    }

    /// The type from the binder at `from` on.
    fn formula(&mut self, formula: &Type, from: usize, side: Side) -> String {
        let Some(binder) = formula.binders.get(from) else { return self.term(&formula.target) };
        let (letter, other) = match side {
            Side::Clause => ('X', Side::Goal),
            Side::Goal => ('x', Side::Clause),
        };
        let domain = self.formula(&binder.classifier, 0, other);
        if formula.depends_on(from) {
            let name = self.name(binder.name, letter);
            return format!("{{{name}:{domain}}} {}", self.formula(formula, from + 1, side));
        }
        let domain = if binder.classifier.binders.is_empty() { domain } else { grouped(domain) };
        let rest = self.formula(formula, from + 1, side);
        let reads_backwards = side == Side::Clause
            && !DATA_TYPES.contains(&formula.family())
            && formula.family() != "type"
            && !(from..formula.binders.len()).any(|it| formula.depends_on(it));
        if reads_backwards { format!("{rest} <- {domain}") } else { format!("{domain} -> {rest}") }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Clause,
    Goal,
}

fn grouped(text: String) -> String {
    if text.contains(' ') { format!("({text})") } else { text }
}

pub fn family(name: Constant, kind: Type) -> Declaration {
    let text = format!("{name} : {}.", Printer::default().formula(&kind, 0, Side::Clause));
    Declaration { text, meaning: Meaning::Family(name, kind) }
}

/// The first `implicit` binders are left for reconstruction to find.
pub fn constructor(name: Constant, classifier: Type, implicit: usize) -> Declaration {
    let mut printer = Printer::default();
    printer.binders(&classifier.binders[..implicit], 'X');
    let text = format!("{name} : {}.", printer.formula(&classifier, implicit, Side::Clause));
    Declaration { text, meaning: Meaning::Constructor(name, classifier) }
}

fn equation(name: Constant, classifier: &Type, value: &Term) -> String {
    let mut printer = Printer::default();
    let classifier = printer.formula(classifier, 0, Side::Clause);
    format!("{name} : {classifier} = {}.", printer.term(value))
}

pub fn definition(name: Constant, classifier: Type, value: Term, is_strict: bool) -> Declaration {
    let keyword = if is_strict { "" } else { "%abbrev " };
    let text = format!("{keyword}{}", equation(name, &classifier, &value));
    Declaration { text, meaning: Meaning::Definition(name, classifier, value) }
}

pub fn derived_clause(name: Constant, classifier: Type, value: &Term) -> Declaration {
    let text = format!("%clause {}", equation(name, &classifier, value));
    Declaration { text, meaning: Meaning::DerivedClause(name, classifier) }
}

pub fn block(block: Block) -> Declaration {
    let mut printer = Printer::default();
    let some = printer.binders(&block.some, 'X');
    let some = if some.is_empty() { some } else { format!("some {some}") };
    let parameters = printer.binders(&block.parameters, 'x');
    let text = format!("%block {} : {some}block {}.", block.name, parameters.trim_end());
    Declaration { text, meaning: Meaning::Block(block) }
}
