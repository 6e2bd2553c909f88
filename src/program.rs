//! A loaded program and what can be done with it.

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use lfvm_bytecode_format::Code;
use lfvm_bytecode_format::disassemble::Disassembler;
use lfvm_compiler::elaborate;
use lfvm_compiler::lf::{ConstId, Fixity, Role, Signature, Standing, Store};
use lfvm_compiler::meta::Theory;
use lfvm_compiler::source::{FileId, MAX_SOURCE_BYTES, Sources};
use lfvm_compiler::syntax::Parser;
use lfvm_vm::Strategy;

use crate::load::Loader;
use crate::lowering::Lowering;
use crate::search::Problem;
use crate::{Answers, Error, ErrorKind, Event, LoadOptions, Optimizations, SearchOptions, object};

/// What diagnostics call the text of a goal.
pub(crate) const GOAL_FILE: &str = "<goal>";

/// A checked signature with its queries and its bytecode. The default one is empty.
///
/// It is `Send` and `Sync`: each search owns its machine.
#[derive(Default)]
pub struct Program {
    pub(crate) signature: Signature,
    pub(crate) theory: Theory,
    pub(crate) sources: Sources,
    pub(crate) lowering: Lowering,
}

/// How many of a program's theorems came to each end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theorems {
    /// Their `%total` passed.
    pub checked: usize,
    /// Accepted without a proof, by `%trustme`, `%assert` or `%thaw`.
    pub trusted: usize,
    /// Claimed, under [`LoadOptions::skip_meta`].
    pub skipped: usize,
    /// Stated by `%theorem`, and no more.
    pub unproved: usize,
}

impl Program {
    /// Loads one `.lfo` file, or any number of source and `.cfg` files in order. `-` is standard
    /// input.
    ///
    /// `on_event` hears of each query, answer and warning as it happens. If it breaks, loading
    /// ends with [`ErrorKind::Interrupted`].
    pub fn load(
        inputs: &[impl AsRef<Path>],
        options: &LoadOptions,
        on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Self, Error> {
        let (program, outcome) = Self::load_watched(inputs, options, &mut (), on_event);
        outcome.map(|()| program)
    }

    /// Adds the declarations in `text`, which diagnostics call `name`. After an error, the
    /// program keeps the declarations that were accepted.
    pub fn extend(
        &mut self,
        name: &str,
        text: &str,
        options: &LoadOptions,
        mut on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let file = add_text(&mut self.sources, name, text)?;
        self.lowering.forget_shipped();
        Loader::new(options, &mut (), &mut on_event).load_files(self, &[file])
    }

    /// Starts a search for a goal, `A` or `D : A`, that sees the whole program.
    pub fn query(&self, goal: &str, options: &SearchOptions) -> Result<Answers<'_>, Error> {
        Answers::new(self.problem(goal, options)?, options)
    }

    pub(crate) fn problem(
        &self,
        goal: &str,
        options: &SearchOptions,
    ) -> Result<Problem<'_>, Error> {
        let mut sources = self.sources.clone();
        let file = add_text(&mut sources, GOAL_FILE, goal)?;
        let mut parser = Parser::new(file, goal);
        let tree = parser.goal(&|name| self.fixity(name));
        let tree = tree.map_err(|error| Error::rejected(error, &sources))?;
        let mut store = Store::new(&self.signature);
        let goal = elaborate::goal(&mut store, &tree)
            .map_err(|errors| Error::located(ErrorKind::Rejected, errors, &sources))?;
        let (goal, sources) = (Cow::Owned(goal), Cow::Owned(sources));
        let strategy =
            if options.tabled { Strategy::Tabled { stages: None } } else { Strategy::DepthFirst };
        Ok(Problem { program: self, store, goal, sources, index: None, strategy })
    }

    /// Writes a `.lfo` file. It is replaced whole or not at all, and the same sources under the
    /// same names give the same bytes.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use lfvm::{LoadOptions, Optimizations, Program, Queries, SearchOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let object = folder.path().join("mini-ml.lfo");
    /// let mut options = LoadOptions::default();
    /// options.queries = Queries::Skip;
    /// let program = Program::load(&["examples/mini-ml.elf"], &options, |_| ControlFlow::Continue(()))?;
    /// program.write(&object, Optimizations::default())?;
    ///
    /// let compiled = Program::load(&[&object], &options, |_| ControlFlow::Continue(()))?;
    /// let answer = compiled.query("of (s z) T", &SearchOptions::default())?.next().unwrap()?;
    /// assert_eq!(answer.binding("T"), Some("nat"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(&self, path: impl AsRef<Path>, optimizations: Optimizations) -> Result<(), Error> {
        object::write(self, &*self.whole_code(optimizations)?, path.as_ref())
    }

    /// The bytecode and indexes of the whole program, or of the type families of one name. The
    /// text is for people, and changes with the instruction set.
    pub fn disassemble(
        &self,
        family: Option<&str>,
        optimizations: Optimizations,
    ) -> Result<String, Error> {
        let signature = &self.signature;
        let name_of = |id| signature.name_of(ConstId(id));
        if let Some(name) = family {
            let mut families = signature.constants().iter().filter(|it| it.role == Role::Family);
            if !families.any(|it| signature.names.spelling(it.name) == name) {
                return Err(Error::new(
                    ErrorKind::Usage,
                    format!("there is no type family `{name}`"),
                ));
            }
        }
        let code = self.whole_code(optimizations)?;
        let disassembler = Disassembler { code: &code, name_of: &|id| name_of(id).to_owned() };
        let mut listing = String::new();
        let written = match family {
            Some(name) => disassembler.families(&mut listing, &|id| name_of(id) == name),
            None => disassembler.program(&mut listing),
        };
        written.expect("writing to a string cannot fail");
        Ok(listing)
    }

    /// How many constants are declared or defined, shadowed ones included.
    pub fn constant_count(&self) -> usize {
        self.signature.constants().len()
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

    pub(crate) fn fixity(&self, name: &str) -> Option<Fixity> {
        self.signature.fixity(self.signature.lookup(name)?, self.signature.now)
    }

    fn whole_code(&self, optimizations: Optimizations) -> Result<Arc<Code>, Error> {
        let code = self.lowering.whole_program(&self.signature, optimizations.0);
        code.map_err(|error| Error::rejected(error, &self.sources))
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

pub(crate) fn add_text(sources: &mut Sources, name: &str, text: &str) -> Result<FileId, Error> {
    if text.len() > MAX_SOURCE_BYTES {
        return Err(Error::new(ErrorKind::Usage, format!("`{name}` is larger than 1 GiB")));
    }
    Ok(sources.add(name.into(), text.into()))
}
