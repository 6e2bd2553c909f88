//! A loaded program. `load`, `search`, `object` and `checkpoint` add the methods that are their jobs.

use std::fmt;

use lfvm_bytecode_format::Units;
use lfvm_bytecode_format::disassemble::Disassembler;
use lfvm_compiler::lf::{ConstId, Fixity, Role, Signature, Standing};
use lfvm_compiler::meta::Theory;
use lfvm_compiler::source::{MAX_SOURCE_BYTES, Sources, normalize};

use crate::lowering::Lowering;
use crate::object::LoadedObject;
use crate::{Error, ErrorKind, Optimizations};

/// A checked signature with its queries and its bytecode. The default one is empty.
///
/// It is `Send` and `Sync`: each search owns its machine.
#[derive(Default)]
pub struct Program {
    pub(crate) signature: Signature,
    pub(crate) theory: Theory,
    pub(crate) sources: Sources,
    pub(crate) lowering: Lowering,
    /// The `.lfo` that it starts with.
    pub(crate) object: Option<LoadedObject>,
}

/// How many of a program's theorems came to each end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theorems {
    /// Their `%total` passed.
    pub checked: usize,
    /// Accepted without a proof, by `%trustme`, `%assert` or `%thaw`.
    pub trusted: usize,
    /// Claimed, under [`skip_meta`](crate::LoadOptions::skip_meta).
    pub skipped: usize,
    /// Stated by `%theorem`, and no more.
    pub unproved: usize,
}

impl Program {
    /// The bytecode and indexes of the whole program, or of the type families of one name. The
    /// text is for people, and changes with the instruction set.
    pub fn disassemble(
        &self,
        family: Option<&str>,
        optimizations: Optimizations,
    ) -> Result<String, Error> {
        family.iter().try_for_each(|name| self.check_family(name))?;
        let code = self.whole_code(optimizations)?;
        let disassembler = Disassembler { units: &code, name_of: &|id| self.label(ConstId(id)) };
        let mut listing = String::new();
        let written = match family {
            Some(name) => {
                disassembler.families(&mut listing, &|id| self.is_called(ConstId(id), name))
            }
            None => disassembler.program(&mut listing),
        };
        written.expect("writing to a string cannot fail");
        Ok(listing)
    }

    /// How many constants are declared or defined, shadowed ones included.
    pub fn constant_count(&self) -> usize {
        self.signature.written_count()
    }

    /// How many `%query` and `%querytabled` declarations there are.
    pub fn query_count(&self) -> usize {
        self.signature.queries.len()
    }

    /// What became of the theorems. A `.lfo` remembers it.
    pub fn theorems(&self) -> Theorems {
        let count = |standing| self.signature.count_verdicts(standing);
        Theorems {
            checked: count(Standing::Checked),
            trusted: count(Standing::Trusted),
            skipped: count(Standing::Skipped),
            unproved: count(Standing::Unproved),
        }
    }

    /// The constant that a user means by a name.
    pub(crate) fn lookup(&self, name: &str) -> Option<ConstId> {
        self.signature.lookup(name).filter(|&id| self.signature.is_written(id))
    }

    /// Whether `name` is the one that a constant was declared with, or a path to it.
    pub(crate) fn is_called(&self, id: ConstId, name: &str) -> bool {
        let signature = &self.signature;
        signature.name_of(id) == name
            || signature.lookup(name).is_some_and(|it| signature.original(it) == id)
    }

    /// Fails unless some type family [is called](Self::is_called) so.
    pub(crate) fn check_family(&self, name: &str) -> Result<(), Error> {
        let mut constants = (0..).map(ConstId).zip(self.signature.constants());
        if constants.any(|(id, it)| it.role == Role::Family && self.is_called(id, name)) {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Usage, format!("there is no type family `{name}`")))
    }

    /// If a clause is the hidden one that stands for a domain's solver, the family that it solves.
    pub(crate) fn solved_family(&self, clause: ConstId) -> Option<ConstId> {
        // A domain declares it right after the family.
        self.signature
            .builtin(clause)
            .filter(|it| it.is_hidden() && it.is_solver())
            .map(|_| ConstId(clause.0 - 1))
    }

    /// What reports call a constant.
    pub(crate) fn label(&self, id: ConstId) -> String {
        match self.solved_family(id) {
            Some(family) => format!("solver of {}", self.signature.name_of(family)),
            None => self.signature.name_of(id).to_owned(),
        }
    }

    pub(crate) fn fixity(&self, name: &str) -> Option<Fixity> {
        self.signature.fixity_of(name)
    }

    pub(crate) fn whole_code(&self, optimizations: Optimizations) -> Result<Units, Error> {
        let code = self.lowering.whole_program(&self.signature, optimizations.0);
        code.map_err(|fault| fault.located(&self.sources))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("constants", &self.constant_count())
            .field("queries", &self.query_count())
            .finish_non_exhaustive()
    }
}

/// A text that comes from no file, made fit to be a source.
pub(crate) fn source_text(name: &str, text: &str) -> Result<String, Error> {
    if text.len() > MAX_SOURCE_BYTES {
        return Err(Error::new(ErrorKind::Usage, format!("`{name}` is larger than 1 GiB")));
    }
    Ok(normalize(text.into()))
}
