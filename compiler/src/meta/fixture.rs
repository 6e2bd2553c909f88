//! Running the checks on a text, for tests.

use super::{Checker, Snapshot, Theory};
use crate::elaborate::{self, Outcome};
use crate::lf::{ConstId, Signature};
use crate::source::{Diagnostic, Sources};
use crate::syntax::Parser;
use crate::syntax::ast::DeclarationKind;

const PRELUDE: &str = "
    nat : type.  z : nat.  s : nat -> nat.
    tp : type.  i : tp.  arr : tp -> tp -> tp.
    exp : type.  lam : (exp -> exp) -> exp.  app : exp -> exp -> exp.
";

/// The first error after the prelude: the text that it marks, its message and its notes.
pub(super) fn fault(text: &str) -> Option<Vec<String>> {
    let text = [PRELUDE, text].concat();
    let Diagnostic { span, message, mut notes, references, .. } = check(&text).err()?;
    notes.extend(references.into_iter().map(|(note, _)| note));
    let marked = text[span.start as usize..span.end as usize].to_owned();
    Some([marked, message].into_iter().chain(notes).collect())
}

#[track_caller]
pub(super) fn assert_accepts(text: &str) {
    assert_eq!(fault(text), None, "in {text}");
}

/// The first error must mark `marked`, and its message must contain `words`.
#[track_caller]
pub(super) fn assert_rejects(text: &str, marked: &str, words: &str) {
    let fault = fault(text).unwrap_or_else(|| panic!("accepted: {text}"));
    assert!(fault[0] == marked && fault[1].contains(words), "{fault:?} in {text}");
}

/// Runs `inspect` at the end of a text that has no error.
pub(super) fn with_snapshot<R>(text: &str, inspect: impl FnOnce(Snapshot<'_>) -> R) -> R {
    let (signature, theory) = program(text);
    inspect(Snapshot { signature: &signature, theory: &theory, moment: signature.now })
}

/// The program of a text that has no error.
pub(super) fn program(text: &str) -> (Signature, Theory) {
    check(&[PRELUDE, text].concat()).expect("the text has an error")
}

fn check(text: &str) -> Result<(Signature, Theory), Diagnostic> {
    let (mut signature, mut theory, mut sources) =
        (Signature::default(), Theory::default(), Sources::default());
    let mut parser = Parser::new(sources.add("test.elf".to_owned(), text.to_owned()), text);
    while let Some(parsed) =
        parser.declaration(&|name| signature.fixity(signature.lookup(name)?, signature.now))
    {
        let declaration = parsed?;
        let outcome = elaborate::declaration(&mut signature, &declaration)
            .map_err(|mut errors| errors.remove(0))?;
        let count = signature.constants().len() as u32;
        let mut checker = Checker::new(&mut signature, &mut theory, &sources);
        match outcome {
            Outcome::Constant(id) => checker.constant(id)?,
            Outcome::Domain(first) => {
                (first.0..count).try_for_each(|it| checker.constant(ConstId(it)))?
            }
            _ => {}
        }
        if let DeclarationKind::Meta(_) | DeclarationKind::Theorem(_) = declaration.kind {
            checker.directive(&declaration)?;
        }
        checker.discharge().into_iter().next().map_or(Ok(()), Err)?;
    }
    Ok((signature, theory))
}
