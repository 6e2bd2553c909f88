//! Declarations looked up by name, each with its place.

use lfvm_compiler::lf::{ConstId, Role, Store};
use lfvm_compiler::print::{Options, Printer};
use lfvm_compiler::source::visible;

use crate::{Error, ErrorKind, Location, Program};

pub fn constant(program: &Program, name: &str) -> Result<String, Error> {
    declaration(program, lookup(program, name)?)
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
    if clauses.is_empty() {
        return Ok(format!("`{name}` has no clauses.\n"));
    }
    clauses.iter().map(|&clause| declaration(program, clause)).collect()
}

fn lookup(program: &Program, name: &str) -> Result<ConstId, Error> {
    let undeclared = || Error::new(ErrorKind::Usage, format!("`{name}` is not declared"));
    program.signature.lookup(name).ok_or_else(undeclared)
}

fn declaration(program: &Program, id: ConstId) -> Result<String, Error> {
    let signature = &program.signature;
    let text = Printer::new(&mut Store::new(signature), signature.now, Options::default())
        .declaration(id)
        .map_err(|cause| Error::new(ErrorKind::Limit, cause.to_string()))?;
    let span = signature.constant(id).span;
    let Location { file, line, .. } = Location::new(program.sources.file(span.file), span.start);
    Ok(format!("{text}  % {}:{line}\n", visible::line(&file)))
}
