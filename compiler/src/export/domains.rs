//! The types, literals and relations of the domains as the target's own.

use lfvm_bytecode_format::domain::{Function, Operator, Sort, Value};

use super::Translation;
use super::program::Translator;
use super::terms::Refusal;
use crate::lf::{Builtin, ConstId, Term};
use crate::readback::sketch::abridged;
use crate::source::{Diagnostic, visible};

impl Translator<'_> {
    pub(super) fn has_domains(&self) -> bool {
        !self.store.signature.domains().is_empty()
    }

    pub(super) fn check_domains(&self) -> Result<(), Diagnostic> {
        let signature = self.store.signature;
        if let Some((_, first)) = signature.elf.since {
            let error = Diagnostic::error(signature.constant(first).span, "Elf cannot be exported");
            return Err(error.with_note("neither Teyjus nor Elpi enumerates unifiers"));
        }
        for &(domain, first) in signature.domains() {
            let reason = if !self.dialect.has(domain) {
                format!("{} has no type for its values", self.dialect.name())
            } else if self.reading.translation == Translation::Simplified {
                "the simplified translation has one type for all objects".into()
            } else {
                continue;
            };
            let message = format!("the domain `{}` cannot be exported: {reason}", domain.name());
            return Err(Diagnostic::error(signature.constant(first).span, message));
        }
        Ok(())
    }

    /// Whether a domain solves the goals that a clause or an assumption is for, without trying it.
    pub(super) fn is_ignored(&self, clause: Term) -> bool {
        self.store.head_family(clause).is_some_and(|it| self.store.signature.builtin(it).is_some())
    }

    /// Declares what a term or a type can mention of a domain, unless the target has it already.
    pub(super) fn builtin_declaration(&mut self, id: ConstId, builtin: Builtin) {
        let name = self.constants.name(id);
        if let Builtin::Truth(truth) = builtin {
            let sort = self.store.target_family(self.store.signature.constant(id).classifier);
            let sort = self.constants.name(sort.expect("it is an object"));
            self.draft.write(&format!("type {name} {sort}.  % {truth}\n"));
        } else if builtin.is_family() && native_type(builtin).is_none() {
            self.draft.write(&format!("\nkind {name} type.\n"));
        }
    }

    /// The predicate that solves the goals of a domain's family.
    pub(super) fn solver(
        &self,
        family: ConstId,
        builtin: Builtin,
    ) -> Result<&'static str, Refusal> {
        let name = self.store.signature.name_of(family);
        match builtin {
            Builtin::Type(_) if self.is_searched => {
                Err(Refusal::new(format!("a goal `{name}`"), "it enumerates a domain's values"))
            }
            Builtin::Type(_) => Ok("lf_value"),
            Builtin::Operator(Operator { function, .. }) => Ok(match function {
                Function::Sum => "lf_word_sum",
                Function::Product => "lf_word_product",
                Function::Quotient => "lf_word_quotient",
                _ => "lf_at_least",
            }),
            _ => Err(Refusal::new(format!("a goal of `{name}`"), "it gives a relation's proof")),
        }
    }

    /// The text of a literal, as an argument.
    pub(super) fn literal(&self, value: &Value) -> Result<String, Refusal> {
        match value {
            Value::Number(number) => {
                let (system, greatest) = (self.dialect.name(), self.dialect.greatest_integer());
                match i64::try_from(number.numerator()) {
                    Ok(small) if small.unsigned_abs() <= greatest => {
                        Ok(if small < 0 { format!("({small})") } else { small.to_string() })
                    }
                    _ => {
                        let shown = abridged(value, 0).unwrap_or_else(|| value.to_string());
                        let reason = format!("{system}'s integers end at {greatest}");
                        Err(Refusal::new(format!("the number `{shown}`"), &reason))
                    }
                }
            }
            Value::Text(text) => {
                match text.chars().find(|&it| it != '\t' && visible::is_invisible(it)) {
                    Some(character) => {
                        let what = format!("a string with `{}`", character.escape_unicode());
                        Err(Refusal::new(what, "the target has no escape for that character"))
                    }
                    None => Ok(format!("\"{}\"", text.replace('\\', "\\\\").replace('\t', "\\t"))),
                }
            }
            &Value::Boolean(truth) => {
                let id = self.store.signature.constant_for(Builtin::Truth(truth));
                Ok(self.constants.name(id.expect("its domain is in use")).into())
            }
        }
    }
}

/// The target's own name for a domain's type.
pub(super) fn native_type(builtin: Builtin) -> Option<&'static str> {
    match builtin {
        Builtin::Type(Sort::Integer | Sort::Word) => Some("int"),
        Builtin::Type(Sort::String) => Some("string"),
        _ => None,
    }
}
