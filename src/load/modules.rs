//! Making structures, by loading the text of their signatures.
//!
//! The text is read in the view from where it is written, so it means the same each time. Its
//! declarations and claims are checked as any others, so nothing about a module is trusted. A
//! signature is itself checked by a *trial*: a structure that is rolled back.

use lfvm_compiler::elaborate::{self, Outcome};
use lfvm_compiler::lf::{Meaning, Moment, NameSort, StructureId, View};
use lfvm_compiler::source::{Diagnostic, Span};
use lfvm_compiler::stack::deeper;
use lfvm_compiler::syntax::ast::{
    Declaration, DeclarationKind, Identifier, Module, SignatureBase, SignatureExpression,
};
use lfvm_compiler::syntax::{MOST_NESTED, Parser};

use super::assignments::{self, Assignments, Route, structure_named};
use super::{Loader, period};
use crate::{Error, Program};

/// The most that one outermost declaration may expand to.
const MOST_DECLARATIONS: usize = 100_000;
const MOST_BYTES: usize = 64 << 20;
/// What a name counts as when it is opened or included.
const BYTES_PER_NAME: usize = 16;

enum Failure {
    /// It ends the load.
    Fatal(Error),
    /// It fails the outermost declaration. There are no errors if they are reported already.
    Rejected(Vec<Diagnostic>),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Rejected(vec![error])
    }
}

type Expanded<T = ()> = Result<T, Failure>;

/// Where a declaration is met.
#[derive(Clone, Copy)]
struct Site<'s> {
    route: Route<'s>,
    depth: usize,
    /// Whether its text has been checked before. Queries and trials happen only the first time.
    is_repeated: bool,
}

/// What a structure is made for.
#[derive(Clone, Copy)]
struct Purpose<'p> {
    /// `None` if it is included.
    name: Option<&'p str>,
    /// `None` for a trial.
    span: Option<Span>,
}

/// The work on one outermost declaration.
struct Expansion<'e, 'l> {
    loader: &'e mut Loader<'l>,
    program: &'e mut Program,
    /// Its keyword and name.
    heading: Span,
    declarations: usize,
    bytes: usize,
}

impl Loader<'_> {
    /// Its claims are settled at once, so that it stands or falls as a whole. The outer error ends
    /// the load; the inner ones fail only this declaration.
    pub(super) fn declare_module(
        &mut self,
        program: &mut Program,
        module: &Module,
        span: Span,
    ) -> Result<Result<(), Vec<Diagnostic>>, Error> {
        self.settle_claims(program);
        let was_sound = self.faults.is_empty();
        // A watcher keeps the numbers of constants, and those of a trial are used again.
        let watcher = std::mem::replace(&mut self.watcher, Box::leak(Box::new(())));
        let heading = heading(module, span);
        let mut expansion = Expansion { loader: self, program, heading, declarations: 0, bytes: 0 };
        let site = Site { route: Route::End, depth: 0, is_repeated: false };
        let outcome = expansion.module(module, span, site);
        self.watcher = watcher;
        if outcome.is_ok() {
            self.settle_claims(program);
        }
        match outcome {
            Ok(()) if was_sound && !self.faults.is_empty() => Ok(Err(Vec::new())),
            Ok(()) => Ok(Ok(())),
            Err(Failure::Fatal(error)) => Err(error),
            Err(Failure::Rejected(errors)) => {
                let locate = |it| program.signature.with_instances(it, program.signature.now);
                let is_own = |it: &Diagnostic| it.span == heading;
                Ok(Err(errors
                    .into_iter()
                    .map(|it| if is_own(&it) { it } else { locate(it) })
                    .collect()))
            }
        }
    }
}

impl Expansion<'_, '_> {
    fn module(&mut self, module: &Module, span: Span, site: Site) -> Expanded {
        let (view, start) = (self.program.signature.view(), self.program.signature.now);
        match module {
            Module::Signature(name, expression) => {
                name.iter().try_for_each(|&name| self.check_new_signature(name))?;
                self.try_out(*name, expression, site)?;
                self.name(*name, Meaning::Signature(expression.span, view));
            }
            Module::Structure(None, expression) => self.try_out(None, expression, site)?,
            Module::Structure(Some(name), expression) => {
                site.route.meet_structure(&self.program.signature, name.text)?;
                let site = Site { route: site.route.within(name.text), ..site };
                let purpose = Purpose { name: Some(name.text), span: Some(span) };
                let structure = self.make(expression, purpose, site)?;
                self.name(Some(*name), Meaning::Structure(structure));
            }
            Module::Alias(name, target) => {
                let structure = structure_named(&self.program.signature, view, *target)?;
                self.name(*name, Meaning::Structure(structure));
            }
            Module::Include(expression) => {
                let structure =
                    self.make(expression, Purpose { name: None, span: Some(span) }, site)?;
                self.open(structure)?;
            }
            Module::Open(target) => {
                self.open(structure_named(&self.program.signature, view, *target)?)?;
            }
        }
        self.check_unique(start, heading(module, span))
    }

    fn name(&mut self, name: Option<Identifier>, meaning: Meaning) {
        name.inspect(|name| self.program.signature.name_module(name.text, meaning));
    }

    fn open(&mut self, structure: StructureId) -> Expanded {
        let count = self.program.signature.open_structure(structure);
        self.charge(0, count * BYTES_PER_NAME)
    }

    /// Checks a signature expression by itself, and leaves no trace.
    fn try_out(
        &mut self,
        name: Option<Identifier>,
        expression: &SignatureExpression,
        site: Site,
    ) -> Expanded {
        if site.is_repeated {
            return Ok(());
        }
        self.loader.settle_claims(self.program);
        let (start, tolerated) = (self.program.checkpoint(), self.loader.tolerated.len());
        let purpose = Purpose { name: Some(name.map_or("_", |it| it.text)), span: None };
        self.make(expression, purpose, Site { route: Route::End, ..site })?;
        let was_sound = self.loader.faults.is_empty();
        self.loader.settle_claims(self.program);
        if was_sound && !self.loader.faults.is_empty() {
            return Err(Failure::Rejected(Vec::new()));
        }
        let Loader { tolerated: faults, refused, .. } = &mut *self.loader;
        refused.extend(faults.drain(tolerated..).map(|it| it.1));
        self.program.rollback(start);
        Ok(())
    }

    /// Makes a structure of an expression that is written here.
    fn make(
        &mut self,
        expression: &SignatureExpression,
        purpose: Purpose,
        mut site: Site,
    ) -> Expanded<StructureId> {
        if matches!(expression.base, SignatureBase::Body(_)) && !expression.assignments.is_empty() {
            self.try_out(None, &SignatureExpression { assignments: &[], ..*expression }, site)?;
            site.is_repeated = true;
        }
        self.instantiate(expression, self.program.signature.view(), purpose, site)
    }

    fn instantiate(
        &mut self,
        expression: &SignatureExpression,
        view: View,
        purpose: Purpose,
        site: Site,
    ) -> Expanded<StructureId> {
        if site.depth == MOST_NESTED {
            let message = format!("this nests more than {MOST_NESTED} signatures");
            return Err(Diagnostic::error(self.heading, message).into());
        }
        let assignments = Assignments::new(expression.assignments, view);
        let route = match expression.assignments {
            [] => site.route,
            _ => Route::Where(&assignments, &site.route),
        };
        let site = Site { route, depth: site.depth + 1, ..site };
        let structure = deeper(|| match expression.base {
            SignatureBase::Name(name) => self.instantiate_named(name, view, purpose, site),
            SignatureBase::Body(body) => {
                self.program.signature.begin_structure(purpose.name, view, purpose.span);
                self.load_body(body, site)?;
                Ok(self.program.signature.end_structure())
            }
        })?;
        assignments.check_used()?;
        Ok(structure)
    }

    fn instantiate_named(
        &mut self,
        name: Identifier,
        view: View,
        purpose: Purpose,
        site: Site,
    ) -> Expanded<StructureId> {
        let signature = &self.program.signature;
        let meaning = |sort| signature.meaning(view, sort, name.text);
        let Some(Meaning::Signature(span, view)) =
            meaning(NameSort::Signature).filter(|_| !name.text.contains('.'))
        else {
            let mut error =
                Diagnostic::error(name.span, format!("undeclared signature `{}`", name.text));
            let note = "it is a structure, which `%open` or `%struct s = ...` takes";
            error.notes.extend(meaning(NameSort::Structure).map(|_| note.to_owned()));
            return Err(error.into());
        };
        let file = self.program.sources.file(span.file).clone();
        let mut parser = Parser::within(span, &file.text);
        let expression = parser.signature_expression(&|name| signature.fixity_in(view, name))?;
        self.charge(0, (span.end - span.start) as usize)?;
        self.instantiate(&expression, view, purpose, Site { is_repeated: true, ..site })
    }

    fn load_body(&mut self, body: Span, site: Site) -> Expanded {
        // Text is read once for each signature around it.
        if site.depth > 1 {
            self.charge(0, (body.end - body.start) as usize)?;
        }
        let file = self.program.sources.file(body.file).clone();
        let mut parser = Parser::within(body, &file.text);
        loop {
            self.loader.heed_interrupt()?;
            self.loader.show(self.program, Span { start: parser.offset() as u32, ..body });
            let (outcome, is_module) = match parser.declaration(&|name| self.program.fixity(name)) {
                None => return Ok(()),
                Some(Err(error)) => (Err(error.into()), false),
                Some(Ok(it)) => {
                    (self.member(&it, site), matches!(it.kind, DeclarationKind::Module(_)))
                }
            };
            match outcome {
                Ok(()) => {}
                Err(Failure::Rejected(errors)) if !is_module && !site.is_repeated => {
                    let errors = period::blame(self.program, parser.outline(), errors);
                    return Err(Failure::Rejected(errors));
                }
                failure => return failure,
            }
        }
    }

    /// Takes in one declaration of a signature.
    fn member(&mut self, declaration: &Declaration, site: Site) -> Expanded {
        use DeclarationKind as Kind;
        let (span, start) = (declaration.span, self.program.signature.now);
        self.charge(usize::from(site.is_repeated), self.program.signature.prefix().len())?;
        match super::meta::without_trustme(declaration).0.kind {
            Kind::Module(module) => return self.module(&module, span, site),
            Kind::Query(_) | Kind::QueryTabled(_) if site.is_repeated => return Ok(()),
            Kind::Use(_) => {
                return Err(Diagnostic::error(span, "`%use` belongs outside all signatures").into());
            }
            _ => {}
        }
        let outcome = self.elaborate(declaration, site)?;
        let Self { loader, program, .. } = self;
        loader.check(program, declaration, &outcome)?.map_err(Failure::Rejected)?;
        match outcome {
            Outcome::Solve(_) if !loader.faults.is_empty() => {
                return Err(Failure::Rejected(Vec::new()));
            }
            Outcome::Solve(pending) => loader.solve(program, &pending)?,
            Outcome::Query if loader.faults.is_empty() => {
                loader.run_query(program, program.query_count() - 1)?;
            }
            _ => {}
        }
        self.check_unique(start, span)
    }

    fn elaborate(&mut self, declaration: &Declaration, site: Site) -> Expanded<Outcome> {
        let signature = &mut self.program.signature;
        let (inner, _) = super::meta::without_trustme(declaration);
        if let Some(name) = elaborate::assignable(inner) {
            let paths = site.route.paths(name.text);
            let values = assignments::values(signature, &paths).map_err(|error| {
                error.with_reference(format!("the signature declares `{}`", name.text), inner.span)
            })?;
            if let Some(values) = values.split_first() {
                let id = elaborate::define_given(signature, inner, name.text, values)?;
                return Ok(Outcome::Constant(id));
            }
        }
        let outcome = elaborate::declaration(signature, declaration);
        match declaration.kind {
            // It was strict in the signature, but what a `%where` gives need not be.
            DeclarationKind::Definition(it) if site.is_repeated && outcome.is_err() => {
                let kind = DeclarationKind::Abbreviation(it);
                elaborate::declaration(signature, &Declaration { kind, ..*declaration })
            }
            _ => outcome,
        }
        .map_err(Failure::Rejected)
    }

    fn check_new_signature(&self, Identifier { text, span }: Identifier) -> Expanded {
        let signature = &self.program.signature;
        match signature.meaning(signature.view(), NameSort::Signature, text) {
            Some(Meaning::Signature(earlier, _)) => {
                let error =
                    Diagnostic::error(span, format!("there is a signature `{text}` already"));
                Err(error.with_reference("it is declared", earlier).into())
            }
            _ => Ok(()),
        }
    }

    /// A path must name one thing, so nothing in a signature is shadowed there.
    fn check_unique(&self, start: Moment, span: Span) -> Expanded {
        let Some(name) = self.program.signature.redeclared_since(start) else { return Ok(()) };
        Err(Diagnostic::error(span, format!("this signature has a `{name}` already")).into())
    }

    fn charge(&mut self, declarations: usize, bytes: usize) -> Expanded {
        self.declarations += declarations;
        self.bytes += bytes;
        let limit = if self.declarations > MOST_DECLARATIONS {
            format!("{MOST_DECLARATIONS} declarations")
        } else if self.bytes > MOST_BYTES {
            format!("{} MiB of text", MOST_BYTES >> 20)
        } else {
            return Ok(());
        };
        let note =
            "each `%struct s : S` and `%include S` copies all of `S`; `%struct s = t` shares";
        let error = Diagnostic::error(self.heading, format!("this expands to more than {limit}"));
        Err(error.with_note(note).into())
    }
}

/// A declaration without the signature that it may spell out.
fn heading(module: &Module, span: Span) -> Span {
    match module {
        Module::Signature(_, expression)
        | Module::Structure(_, expression)
        | Module::Include(expression) => match expression.base {
            SignatureBase::Name(name) => Span { end: name.span.end, ..span },
            SignatureBase::Body(body) => Span { end: body.start, ..span },
        },
        Module::Alias(..) | Module::Open(_) => span,
    }
}
