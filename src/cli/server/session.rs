//! The server's state, and the commands that work on it.

use std::ops::ControlFlow;
use std::path::{self, Path, PathBuf};
use std::{env, mem};

use lfvm_compiler::lf::Domain;
use lfvm_compiler::print::Form;
use lfvm_compiler::source::visible;

use super::configuration::Configuration;
use super::console::Console;
use super::echo::Echo;
use super::listings::Listings;
use super::monitor::Monitor;
use super::parameters::Parameters;
use super::timers::Timers;
use super::tracing::{Pace, Selection, Tracing};
use super::transcript::{self, STANDARD_INPUT, Transcript};
use super::{Halt, Outcome, no_more, only_word, required, say_line, split_word};
use crate::cli::streams::say;
use crate::load::Loader;
use crate::search::Watcher;
use crate::trace::{Step, Tracer};
use crate::{Error, Event, LoadOptions, Program, SearchOptions, object};

const DEFAULT_CONFIGURATION: &str = "sources.cfg";

/// Clients know a server by the first word.
const BANNER: &str = concat!("Twelf server protocol, spoken by lfvm ", env!("CARGO_PKG_VERSION"));

pub struct Session {
    pub console: Console,
    parameters: Parameters,
    program: Program,
    configuration: Option<Configuration>,
    /// What to read when a configuration is needed and there is none.
    unread_configuration: PathBuf,
    tracing: Tracing,
    timers: Timers,
}

impl Session {
    pub fn new(options: LoadOptions, console: Console) -> Self {
        Self {
            console,
            parameters: Parameters::new(options),
            program: Program::default(),
            configuration: None,
            unread_configuration: DEFAULT_CONFIGURATION.into(),
            tracing: Tracing::default(),
            timers: Timers::default(),
        }
    }

    pub fn describe(&self, error: &Error) -> String {
        let style = self.parameters.style();
        error.diagnostics().iter().map(|it| transcript::diagnostic(it, style)).collect()
    }

    pub fn execute(&mut self, line: &str) -> Outcome {
        let (command, arguments) = split_word(line);
        match command {
            "set" => {
                let (name, value) = split_word(arguments);
                self.parameters.set(name, value)
            }
            "get" => say_line(self.parameters.get(only_word(arguments, "parameter")?)?),
            "decl" => self.listings().declaration(only_word(arguments, "identifier")?),
            "loadFile" => self.load_file(Path::new(required(arguments, "filename")?)),
            "Config.read" | "make" => {
                let name = if arguments.is_empty() { DEFAULT_CONFIGURATION } else { arguments };
                self.read_configuration(Path::new(name))?;
                if command == "make" { self.load_configuration() } else { Ok(()) }
            }
            "Trace.trace" => self.trace(Selection::named(&self.program, arguments)?),
            "Trace.break" => self.break_at(Selection::named(&self.program, arguments)?),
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
            "Print.sgn" => |session| session.listings().signature(Form::Plain),
            "Print.prog" => |session| session.listings().signature(Form::Clause),
            "Print.TeX.sgn" => |session| session.listings().tex(Form::Plain),
            "Print.TeX.prog" => |session| session.listings().tex(Form::Clause),
            "Print.subord" => |session| session.listings().subordination(),
            "Style.check" => |session| session.listings().style_warnings(),
            "Print.domains" => |_| Domain::ALL.iter().try_for_each(|it| say_line(it.name())),
            "OS.getDir" => |_| say_line(env::current_dir().map_err(Halt::refusal)?.display()),
            "OS.exit" | "quit" => |_| Err(Halt::Exit),
            "version" => |_| say_line(BANNER),
            "help" => |_| {
                say(include_str!("help.txt"))?;
                Parameters::names().try_for_each(|name| say_line(format!("  {name}")))
            },
            "Trace.traceAll" => |session| session.trace(Selection::All),
            "Trace.untrace" => |session| session.trace(Selection::None),
            "Trace.breakAll" => |session| session.break_at(Selection::All),
            "Trace.unbreak" => |session| session.break_at(Selection::None),
            "Trace.reset" => |session| {
                session.tracing = Tracing::default();
                session.parameters.set("Trace.detail", "1")
            },
            "Trace.show" => |session| {
                let Tracing { traced, breakpoints } = &session.tracing;
                let detail = session.parameters.trace_detail();
                say_line(format!("trace = {traced}\nbreak = {breakpoints}\ndetail = {detail}"))
            },
            "Timers.check" => |session| Ok(say(&session.timers.to_string())?),
            "Timers.show" => |session| Ok(say(&mem::take(&mut session.timers).to_string())?),
            "Timers.reset" => |session| {
                session.timers = Timers::default();
                Ok(())
            },
            _ => return Err(Halt::refusal(format!("Unrecognized command `{command}'"))),
        })
    }

    fn listings(&self) -> Listings<'_> {
        Listings { program: &self.program, style: self.parameters.style() }
    }

    fn trace(&mut self, selection: Selection) -> Outcome {
        self.tracing.traced = selection;
        Ok(())
    }

    fn break_at(&mut self, selection: Selection) -> Outcome {
        self.tracing.breakpoints = selection;
        Ok(())
    }

    /// One that exists becomes the current one, even if a file that it lists is missing.
    fn read_configuration(&mut self, path: &Path) -> Outcome {
        if path.is_file() {
            self.unread_configuration = path::absolute(path).map_err(Halt::refusal)?;
            self.configuration = None;
        }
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
            self.read_configuration(&self.unread_configuration.clone())?;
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
        let (options, style) = (self.parameters.load_options(), self.parameters.style());
        self.program.theory.freezes_provisionally = !self.parameters.auto_freezes();
        let (mut transcript, mut written) = (Transcript::default(), Ok(()));
        let mut on_event = |event| {
            written = say(&transcript.event(event, style));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome = self.monitored(|program, watcher, _| {
            Ok(add(Loader::new(&options, watcher, &mut on_event), program)?)
        });
        written?;
        outcome
    }

    /// Has a load or a search echoed, timed and traced.
    fn monitored(
        &mut self,
        work: impl FnOnce(&mut Program, &mut dyn Watcher, &Console) -> Outcome,
    ) -> Outcome {
        let Self { console, parameters, program, tracing, timers, .. } = self;
        let (detail, is_traced) = (parameters.trace_detail(), tracing.is_on());
        let (filter, mut pace) = (Tracing::filter(detail), Pace::default());
        let mut on_step = |step: &Step| tracing.follow(step, &mut pace, detail, console);
        // A step that fails interrupts the search. Output fails again at the prompt.
        let mut tracer = Tracer::new(&filter, &parameters.load_options().search, &mut on_step);
        let driver: &mut dyn Watcher = if is_traced { &mut tracer } else { &mut () };
        let echo = parameters.echoes().then(|| Echo::new(program, parameters.style()));
        let mut monitor = Monitor { echo, stopwatch: timers.start(), driver };
        let outcome = work(program, &mut monitor, console);
        say(&monitor.echo.map(Echo::rejected).unwrap_or_default())?;
        outcome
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

    /// Answers goals until `%.`. One that is wrong does not end the loop.
    fn top(&mut self, tabled: bool) -> Outcome {
        let options = SearchOptions { tabled, ..self.parameters.load_options().search };
        loop {
            say("?- ")?;
            let Some(goal) = self.console.phrase()? else { return say_line("") };
            match self.answer(&goal, &options) {
                Err(Halt::Abort(reason)) => say(&reason)?,
                Err(Halt::Fault(error)) => say(&self.describe(&error))?,
                outcome => outcome?,
            }
        }
    }

    fn answer(&mut self, goal: &str, options: &SearchOptions) -> Outcome {
        let (echoes, style) = (self.parameters.echoes(), self.parameters.style());
        self.monitored(|program, watcher, console| {
            let mut posed = None;
            program.query_watched(goal, options, u64::MAX, watcher, |event| {
                match (event, &posed) {
                    (Event::Query(query), _) => {
                        posed = Some(query);
                        if echoes { say_line("Solving...") } else { Ok(()) }
                    }
                    (Event::Solution(answer), Some(query)) => {
                        say(&(transcript::answer(query, &answer, style) + "More? "))?;
                        let wants_more = console.line()?.trim_start().starts_with(['y', 'Y', ';']);
                        if wants_more { Ok(()) } else { Err(Halt::Abort(String::new())) }
                    }
                    (Event::Warning(warning), _) => {
                        Ok(say(&transcript::diagnostic(&warning, style))?)
                    }
                    _ => Ok(()),
                }
            })?;
            say_line("No more solutions")
        })
    }
}
