//! Declarations looked up by name, each with its place, and the types of terms.

use lfvm_compiler::elaborate::{self, Outcome};
use lfvm_compiler::lf::{ConstId, Role, Store};
use lfvm_compiler::print::{Options, Printer, TooLarge};
use lfvm_compiler::source::visible;
use lfvm_compiler::syntax::Parser;
use lfvm_compiler::syntax::ast::{
    Declaration, DeclarationKind, Definition, Goal, Identifier, Term, TermKind,
};

use crate::program::source_text;
use crate::{Error, ErrorKind, Location, Program};

/// What diagnostics call the operand of `:type`.
const TERM_FILE: &str = "<term>";

/// A constant's declaration, or any other term with its type. The program ends up as it was.
pub fn type_of(program: &mut Program, text: &str) -> Result<String, Error> {
    if let Some(id) = program.lookup(text) {
        return declaration(program, id);
    }
    let start = program.checkpoint();
    let typing = abbreviate(program, text).and_then(|id| printed(program, |it| it.typing(id)));
    program.rollback(start);
    Ok(typing? + "\n")
}

/// Reconstructs a term as the value of an abbreviation that no source can name.
fn abbreviate(program: &mut Program, text: &str) -> Result<ConstId, Error> {
    let file = program.sources.add(TERM_FILE.into(), source_text(TERM_FILE, text)?);
    let source = program.sources.file(file).clone();
    let mut parser = Parser::new(file, &source.text);
    let tree = parser.goal(&|name| program.fixity(name));
    let tree = tree.map_err(|error| Error::rejected(error, &program.sources))?;
    let Goal { proof_name, formula, span } = tree;
    // In a goal, `X : A` names the proof.
    let variable = proof_name.map(|it| Term { kind: TermKind::Name(it.text), span: it.span });
    let ascribed = |term| Term { kind: TermKind::Ascription { term, classifier: &formula }, span };
    let value = variable.as_ref().map_or(formula, ascribed);
    let name = Some(Identifier { text: "(term)", span });
    let kind = DeclarationKind::Abbreviation(Definition { name, classifier: None, value, span });
    match elaborate::declaration(&mut program.signature, &Declaration { kind, span }) {
        Ok(Outcome::Constant(id)) => Ok(id),
        Ok(_) => unreachable!("an abbreviation with a name is a constant"),
        Err(errors) => Err(Error::located(ErrorKind::Rejected, errors, &program.sources)),
    }
}

/// Every constant but the first `known`.
pub fn constants_after(program: &Program, known: usize) -> Result<String, Error> {
    program.signature.written_after(known).map(|id| declaration(program, id)).collect()
}

/// The clauses that a goal of the family would try, in order.
pub fn clauses(program: &Program, name: &str) -> Result<String, Error> {
    let (signature, id) = (&program.signature, lookup(program, name)?);
    let constant = signature.constant(id);
    if constant.role != Role::Family {
        return Err(Error::new(ErrorKind::Usage, format!("`{name}` is not a type family")));
    }
    let clauses = signature.clauses(signature.declared_family(id), signature.now);
    if clauses.iter().any(|&clause| program.solved_family(clause).is_some()) {
        return Ok(format!("`{name}` has no clauses: its domain solves its goals.\n"));
    } else if clauses.is_empty() {
        return Ok(format!("`{name}` has no clauses.\n"));
    }
    let mut declared =
        Vec::from_iter(clauses.iter().filter_map(|&it| signature.components(it).next()));
    declared.dedup();
    declared.into_iter().map(|id| declaration(program, id)).collect()
}

fn lookup(program: &Program, name: &str) -> Result<ConstId, Error> {
    let undeclared = || Error::new(ErrorKind::Usage, format!("`{name}` is not declared"));
    program.lookup(name).ok_or_else(undeclared)
}

fn declaration(program: &Program, id: ConstId) -> Result<String, Error> {
    let signature = &program.signature;
    let text = printed(program, |printer| printer.declaration(id))?;
    let span = signature.constant(id).span;
    let Location { file, line, .. } = Location::new(program.sources.file(span.file), span.start);
    Ok(format!("{text}  % {}:{line}\n", visible::line(&file)))
}

fn printed(
    program: &Program,
    print: impl FnOnce(&mut Printer) -> Result<String, TooLarge>,
) -> Result<String, Error> {
    let signature = &program.signature;
    print(&mut Printer::new(&mut Store::new(signature), signature.now, Options::default()))
        .map_err(|cause| Error::new(ErrorKind::Limit, cause.to_string()))
}
