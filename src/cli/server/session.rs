//! The server's state, and the commands that work on it.

use std::env;
use std::ops::ControlFlow;
use std::path::Path;

use lfvm_compiler::lf::{ConstId, Domain};
use lfvm_compiler::print::Form;
use lfvm_compiler::source::visible;

use super::configuration::Configuration;
use super::console::Console;
use super::echo::{self, Echo};
use super::parameters::Parameters;
use super::transcript::{self, STANDARD_INPUT, Transcript};
use super::{Halt, no_more, only_word, required, split_word};
use crate::cli::streams::say;
use crate::load::Loader;
use crate::search::Watcher;
use crate::{Error, LoadOptions, Program, SearchOptions, object};

const DEFAULT_CONFIGURATION: &str = "sources.cfg";

type Outcome = Result<(), Halt>;

pub struct Session {
    pub console: Console,
    parameters: Parameters,
    program: Program,
    configuration: Option<Configuration>,
}

impl Session {
    pub fn new(options: LoadOptions, console: Console) -> Self {
        let parameters = Parameters::new(options);
        Self { console, parameters, program: Program::default(), configuration: None }
    }

    pub fn execute(&mut self, line: &str) -> Outcome {
        let (command, arguments) = split_word(line);
        match command {
            "set" => {
                let (name, value) = split_word(arguments);
                self.parameters.set(name, value)
            }
            "get" => say_line(self.parameters.get(only_word(arguments, "parameter")?)?),
            "decl" => self.show_constant(only_word(arguments, "identifier")?),
            "loadFile" => self.load_file(Path::new(required(arguments, "filename")?)),
            "Config.read" => self.read_configuration(arguments),
            "make" => self.read_configuration(arguments).and_then(|()| self.load_configuration()),
            "OS.chDir" => env::set_current_dir(required(arguments, "filename")?)
                .map_err(|cause| Halt::refusal(format!("cannot enter `{arguments}': {cause}"))),
            _ => {
                let action = Self::without_arguments(command)?;
                no_more(arguments)?;
                action(self)
            }
        }
    }

    fn without_arguments(command: &str) -> Result<fn(&mut Self) -> Outcome, Halt> {
        let unsupported = |hint| Halt::refusal(format!("`{command}' is not supported{hint}"));
        Ok(match command {
            "readDecl" => Self::read_declaration,
            "reset" => |session| {
                session.program = Program::default();
                Ok(())
            },
            "Config.load" => Self::load_configuration,
            "Config.append" => Self::append_configuration,
            "top" => |session| session.top(false),
            "Table.top" => |session| session.top(true),
            "Print.sgn" => |session| session.show_signature(Form::Plain),
            "Print.prog" => |session| session.show_signature(Form::Clause),
            "Print.domains" => |_| Domain::ALL.iter().try_for_each(|it| say_line(it.name())),
            "OS.getDir" => |_| say_line(env::current_dir().map_err(Halt::refusal)?.display()),
            "OS.exit" | "quit" => |_| Err(Halt::Exit),
            "version" => |_| say_line(concat!("lfvm ", env!("CARGO_PKG_VERSION"))),
            "help" => |_| {
                say(include_str!("help.txt"))?;
                Parameters::names().try_for_each(|name| say_line(format!("  {name}")))
            },
            // There are no traces or timers to clear.
            "Trace.untrace" | "Trace.unbreak" | "Trace.reset" | "Timers.reset" => |_| Ok(()),
            "Trace.trace" | "Trace.traceAll" | "Trace.break" | "Trace.breakAll" | "Trace.show" => {
                return Err(unsupported("; use `lfvm trace'"));
            }
            "Timers.show" | "Timers.check" => return Err(unsupported("; use `lfvm profile'")),
            "Print.subord" | "Print.TeX.sgn" | "Print.TeX.prog" => {
                return Err(unsupported(""));
            }
            _ => return Err(Halt::refusal(format!("Unrecognized command `{command}'"))),
        })
    }

    fn read_configuration(&mut self, name: &str) -> Outcome {
        let path = Path::new(if name.is_empty() { DEFAULT_CONFIGURATION } else { name });
        self.with_open(path, |session| {
            session.configuration = Some(Configuration::read(path)?);
            Ok(())
        })
    }

    fn load_configuration(&mut self) -> Outcome {
        self.program = Program::default();
        self.configuration.iter_mut().for_each(Configuration::forget_loads);
        self.append_configuration()
    }

    fn append_configuration(&mut self) -> Outcome {
        let Some(mut configuration) = self.configuration.take() else {
            self.read_configuration(DEFAULT_CONFIGURATION)?;
            return self.append_configuration();
        };
        let outcome = configuration.update(|path| self.load_file(path));
        self.configuration = Some(configuration);
        outcome
    }

    fn load_file(&mut self, path: &Path) -> Outcome {
        // Standard input carries the commands, so here `-` is only a name.
        let path = if path == Path::new("-") { Path::new("./-") } else { path };
        if object::is_object(path) && self.program.constant_count() > 0 {
            return Err(Halt::refusal("a .lfo file loads only into an empty signature"));
        }
        self.with_open(path, |session| {
            let start = session.program.checkpoint();
            let outcome = session.load(|loader, program| loader.load(program, &[path]));
            if outcome.is_err() && !session.program.has_grown_since(start) {
                session.program.rollback(start);
            }
            outcome
        })
    }

    fn read_declaration(&mut self) -> Outcome {
        let text = self.console.phrase()?.ok_or(Halt::Abort(String::new()))?;
        self.load(|loader, program| loader.load_text(program, STANDARD_INPUT, &text))
    }

    /// Adds to the program, and shows as much of that as the chatter level asks for.
    fn load(&mut self, add: impl FnOnce(Loader, &mut Program) -> Result<(), Error>) -> Outcome {
        let options = self.parameters.load_options();
        let mut echo = Echo::new(&self.program, options.search.print);
        let watcher: &mut dyn Watcher = if self.parameters.echoes() { &mut echo } else { &mut () };
        let (mut transcript, mut written) = (Transcript::default(), Ok(()));
        let mut on_event = |event| {
            written = say(&transcript.event(event));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome = add(Loader::new(&options, watcher, &mut on_event), &mut self.program);
        written?;
        Ok(outcome?)
    }

    /// Says which file `read` reads.
    fn with_open(&mut self, path: &Path, read: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let name = path.to_string_lossy();
        let (name, chatter) = (visible::line(&name), self.parameters.chatter());
        match chatter {
            0 => {}
            1 => say_line(format!("[Loading file {name} ...]"))?,
            _ => say_line(format!("[Opening file {name}]"))?,
        }
        let outcome = read(self);
        if chatter >= 2 {
            say_line(format!("[Closing file {name}]"))?;
        }
        outcome
    }

    fn show_constant(&self, name: &str) -> Outcome {
        let undeclared = || Halt::Abort(format!("{name} has not been declared\n"));
        self.show(self.program.lookup(name).ok_or_else(undeclared)?, Form::Quantified)
    }

    fn show_signature(&self, form: Form) -> Outcome {
        self.program.signature.written_after(0).try_for_each(|id| self.show(id, form))
    }

    fn show(&self, id: ConstId, form: Form) -> Outcome {
        let (signature, options) = (&self.program.signature, self.parameters.print_options());
        Ok(say(&echo::constant(signature, id, signature.now, form, options))?)
    }

    /// Answers goals until `%.`. One that is wrong does not end the loop.
    fn top(&self, tabled: bool) -> Outcome {
        let options = SearchOptions { tabled, ..self.parameters.load_options().search };
        loop {
            say("?- ")?;
            let Some(goal) = self.console.phrase()? else { return say_line("") };
            match self.answer(&goal, &options) {
                Err(Halt::Abort(reason)) => say(&reason)?,
                outcome => outcome?,
            }
        }
    }

    fn answer(&self, goal: &str, options: &SearchOptions) -> Outcome {
        let answers = self.program.query(goal, options)?;
        let query = answers.query()?;
        if self.parameters.echoes() {
            say_line("Solving...")?;
        }
        for answer in answers {
            say(&(transcript::answer(&query, &answer?) + "More? "))?;
            if !self.console.line()?.trim_start().starts_with(['y', 'Y', ';']) {
                return Ok(());
            }
        }
        say_line("No more solutions")
    }
}

fn say_line(text: impl std::fmt::Display) -> Outcome {
    Ok(say(&format!("{text}\n"))?)
}
