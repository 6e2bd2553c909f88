use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use lfvm_compiler::export::{self, Translation};

use super::flags::Flags;
use super::report::{Failure, Reporter};
use super::{Inputs, outputs};
use crate::{Error, Program, Queries};

const AFTER_HELP: &str = "\
Examples:
  lfvm export --to lambda-prolog examples/mini-ml.elf -o miniml.elpi
  lfvm export --to lambda-prolog examples/mini-ml.elf --dialect teyjus -o miniml";

/// Translate the signature and its queries to λProlog
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Export {
    #[command(flatten)]
    inputs: Inputs,
    /// The language to write
    #[arg(long, value_name = "LANGUAGE")]
    to: Language,
    /// The system to write for
    #[arg(long, default_value = "elpi")]
    dialect: Dialect,
    /// The file to write [default: standard output]; for Teyjus, the NAME of NAME.mod and NAME.sig
    #[arg(short, long, value_name = "OUT", required_if_eq("dialect", "teyjus"))]
    output: Option<PathBuf>,
    /// Write the simplified translation: one predicate, and a typing goal for every variable
    #[arg(long)]
    simplified: bool,
    /// Leave out all typing goals, as Twelf does
    #[arg(long, conflicts_with = "simplified")]
    no_typing_goals: bool,
    /// Leave out proof terms, and with them all typing goals
    #[arg(long, conflicts_with_all = ["simplified", "proofs"])]
    no_proofs: bool,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    LambdaProlog,
}

#[derive(Clone, Copy, ValueEnum)]
enum Dialect {
    /// One file
    Elpi,
    /// A module and its signature
    Teyjus,
}

impl Export {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let Language::LambdaProlog = self.to;
        let program = self.inputs.load(&self.flags.options(Queries::Skip), out)?;
        let path = self.output.as_deref().unwrap_or(Path::new(outputs::STANDARD_OUTPUT));
        match self.dialect {
            Dialect::Elpi => {
                outputs::write(&[(path, self.elpi(&program)?)], &self.inputs.originals(&program))
            }
            Dialect::Teyjus => self.write_module(&program, path),
        }
    }

    fn translation(&self) -> Translation {
        match self {
            Self { simplified: true, .. } => Translation::Simplified,
            Self { no_proofs: true, .. } => Translation::WithoutProofs,
            Self { no_typing_goals: true, .. } => Translation::WithoutTypingGoals,
            _ => Translation::Optimized,
        }
    }

    fn elpi(&self, program: &Program) -> Result<String, Error> {
        export::elpi(&program.signature, &program.sources, self.translation())
            .map_err(|error| Error::rejected(error, &program.sources))
    }

    fn write_module(&self, program: &Program, path: &Path) -> Result<(), Failure> {
        if outputs::is_standard_output(path) {
            let message = "a Teyjus module is two files, so it cannot go to standard output";
            return Err(Failure::Usage(message.into()));
        }
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let name = file.strip_suffix(".mod").or(file.strip_suffix(".sig")).unwrap_or(&file);
        if !export::is_module_name(name) {
            return Err(Failure::Usage(format!(
                "`{name}` cannot name a module: use a letter, then letters, digits, `_` and `-`, \
                 and no keyword"
            )));
        }
        let module = export::teyjus(&program.signature, &program.sources, self.translation(), name)
            .map_err(|error| Error::rejected(error, &program.sources))?;
        outputs::write(
            &[
                (&path.with_extension("sig"), &module.signature),
                (&path.with_extension("mod"), &module.clauses),
            ],
            &self.inputs.originals(program),
        )
    }
}
