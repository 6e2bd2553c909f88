//! Showing declarations as they are loaded.

use lfvm_compiler::lf::{Associativity, ConstId, Fixity, Moment, QueryKind, Signature, Store};
use lfvm_compiler::print::{Form, Printer};
use lfvm_compiler::syntax::ast::{Declaration, DeclarationKind};

use super::parameters::Style;
use crate::Program;
use crate::cli::streams::say;
use crate::search::{Milestone, Watcher};

const END_OF_QUERY: &str = "____________________________________________\n\n";

/// With the names and fixities of `moment`.
pub fn constant(
    signature: &Signature,
    id: ConstId,
    moment: Moment,
    form: Form,
    style: Style,
) -> String {
    match Printer::new(&mut Store::new(signature), moment, style.print).declaration_as(id, form) {
        Ok(text) => style.fill(&text) + "\n",
        Err(cause) => format!("% {}: {cause}\n", signature.name_of(id)),
    }
}

fn directive(fixity: Fixity, name: &str) -> String {
    let (keyword, precedence) = match fixity {
        Fixity::Infix(Associativity::Left, precedence) => ("infix left", precedence),
        Fixity::Infix(Associativity::Right, precedence) => ("infix right", precedence),
        Fixity::Infix(Associativity::None, precedence) => ("infix none", precedence),
        Fixity::Prefix(precedence) => ("prefix", precedence),
        Fixity::Postfix(precedence) => ("postfix", precedence),
    };
    format!("%{keyword} {precedence} {name}.\n")
}

pub struct Echo {
    style: Style,
    /// How many constants need no more showing.
    shown: usize,
    /// The constants of the declaration that is being checked.
    pending: String,
}

impl Echo {
    pub fn new(program: &Program, style: Style) -> Self {
        Self { style, shown: program.constant_count(), pending: String::new() }
    }

    /// The declaration that was well typed and then failed a check, if one did.
    pub fn rejected(self) -> String {
        self.pending
    }

    fn declaration(&mut self, program: &Program, declaration: &Declaration) -> String {
        use DeclarationKind as Kind;
        let constants = std::mem::take(&mut self.pending) + &self.new_constants(program);
        let span = declaration.span;
        let written = &program.sources.file(span.file).text[span.start as usize..span.end as usize];
        match declaration.kind {
            Kind::Use(_) => constants,
            Kind::Module(_) => format!("{written}\n"),
            Kind::Prove(_) | Kind::Establish(_) if !constants.is_empty() => {
                format!("{written}\n%QED\n{constants}")
            }
            Kind::NamePreference { .. }
            | Kind::Query(_)
            | Kind::QueryTabled(_)
            | Kind::Solve(_) => String::new(),
            _ if constants.is_empty() || matches!(declaration.kind, Kind::Theorem(_)) => {
                format!("{written}\n")
            }
            _ => constants,
        }
    }

    fn new_constants(&mut self, program: &Program) -> String {
        let (signature, count) = (&program.signature, program.constant_count());
        let show = |id| {
            let moment = signature.constant(id).moment;
            let text = constant(signature, id, moment, Form::Quantified, self.style);
            let fixity = signature.builtin(id).and_then(|_| signature.fixity(id, signature.now));
            text + &fixity.map_or_else(String::new, |it| directive(it, signature.name_of(id)))
        };
        let first = std::mem::replace(&mut self.shown, count);
        signature.written_after(first).map(show).collect()
    }
}

impl Watcher for Echo {
    fn reach(&mut self, program: &Program, milestone: Milestone) {
        let bound = |bound: Option<u64>| bound.map_or("*".into(), |count| count.to_string());
        let text = match milestone {
            Milestone::Anonymous(id) => {
                let (signature, form) = (&program.signature, Form::Quantified);
                let text = constant(signature, id, signature.constant(id).moment, form, self.style);
                return self.pending.push_str(&text);
            }
            Milestone::Reconstructed => {
                let constants = self.new_constants(program);
                return self.pending.push_str(&constants);
            }
            Milestone::Accepted(declaration) => self.declaration(program, declaration),
            Milestone::Solved => self.new_constants(program),
            Milestone::Posed(query) => {
                let keyword = if query.kind == QueryKind::Tabled { "querytabled" } else { "query" };
                format!("%{keyword} {} {}\n", bound(query.expected), bound(query.tries))
            }
            Milestone::Passed(query) if query.tries == Some(0) => {
                format!("Skipping query (bound = 0)\n{END_OF_QUERY}")
            }
            Milestone::Passed(_) => END_OF_QUERY.into(),
        };
        // Output that fails here fails again at the next event or prompt, which ends the server.
        let _ = say(&text);
    }
}
