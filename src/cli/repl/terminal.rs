//! Line editing, history and single keys.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Config, Editor, Event, EventContext,
    EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::complete::Completion;
use super::entry::Reply;
use crate::Program;
use crate::cli::lines::{Line, Lines};
use crate::cli::report::Failure;
use crate::cli::streams;

const HISTORY_LENGTH: usize = 1000;
const ASK_FOR_MORE: &str = "More? (; next, * all, Enter stop) ";
const ERASE_PREVIOUS_LINE: &str = "\x1b[A\x1b[2K";

/// How the question after an answer was met.
pub enum Response {
    Key(Reply),
    /// From a paste, or from a terminal that gives only whole lines.
    Line(Line),
}

pub struct Terminal {
    editor: Editor<Completion, FileHistory>,
    /// On a dumb terminal these take the place of the editor, which would not notice Ctrl-C there.
    plain_lines: Option<Lines>,
    history: Option<PathBuf>,
    /// The start of the next line, typed in place of a reply.
    typed_ahead: String,
}

impl Terminal {
    pub fn open(is_interrupted: Arc<AtomicBool>) -> Result<Self, Failure> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(HISTORY_LENGTH).map_err(io::Error::other)?;
        let mut editor = Editor::with_config(config.build()).map_err(io::Error::other)?;
        editor.set_helper(Some(Completion::default()));
        let history = history_file();
        if let Some(path) = &history {
            // There is none the first time, and a session needs none.
            let _ = editor.load_history(path);
        }
        let plain_lines = streams::is_dumb().then(|| Lines::open(is_interrupted)).transpose()?;
        Ok(Self { editor, plain_lines, history, typed_ahead: String::new() })
    }

    /// Offers the names of the program's constants, all but the first `known` of which are new.
    pub fn learn_names(&mut self, program: &Program, known: usize) {
        let Some(Completion { names }) = self.editor.helper_mut() else { return };
        if known == 0 {
            names.clear();
        }
        let signature = &program.signature;
        names.extend(signature.written_after(known).map(|id| signature.name_of(id).to_owned()));
        names.extend(signature.opened_names().map(str::to_owned));
    }

    pub fn line(&mut self, prompt: &str) -> io::Result<Line> {
        if let Some(lines) = &self.plain_lines {
            return plain_line(lines, prompt);
        }
        let start = std::mem::take(&mut self.typed_ahead);
        match self.editor.readline_with_initial(prompt, (&start, "")) {
            Ok(text) => Ok(Line::Text(text)),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            // A byte that is not UTF-8 spoils the line, not the session.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(Line::Cancelled)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }

    /// Saves at once, so that an entry outlives a session that is killed.
    pub fn remember(&mut self, entry: &str) {
        let _ = self.editor.add_history_entry(entry);
        if let Some(path) = &self.history {
            let _ = self.editor.append_history(path);
        }
    }

    /// Asks whether to look for more answers. The editor reads the key, as it may have read ahead.
    pub fn reply(&mut self) -> io::Result<Response> {
        let key = Arc::new(OnceLock::new());
        let handler = EventHandler::Conditional(Box::new(FirstKey(key.clone())));
        self.editor.bind_sequence(Event::Any, handler);
        let line = self.line(ASK_FOR_MORE);
        self.editor.unbind_sequence(Event::Any);
        let line = line?;
        let Some(&key) = key.get() else { return Ok(Response::Line(line)) };
        io::stdout().write_all(ERASE_PREVIOUS_LINE.as_bytes())?;
        io::stdout().flush()?;
        Ok(Response::Key(match key {
            KeyEvent(KeyCode::Char(';' | ' '), Modifiers::NONE) => Reply::Next,
            KeyEvent(KeyCode::Char('*'), Modifiers::NONE) => Reply::All,
            KeyEvent(KeyCode::Char(first), Modifiers::NONE) if first != '.' => {
                self.typed_ahead.push(first);
                Reply::Stop
            }
            _ => Reply::Stop,
        }))
    }
}

fn plain_line(lines: &Lines, prompt: &str) -> io::Result<Line> {
    streams::say(prompt)?;
    match lines.next() {
        Line::Text(text) => Ok(Line::Text(text.trim_end_matches('\n').to_owned())),
        key => {
            lines.forget_interrupt();
            streams::say("\n").map(|()| key)
        }
    }
}

/// Ends the line at the first key, and keeps that key.
struct FirstKey(Arc<OnceLock<KeyEvent>>);

impl ConditionalEventHandler for FirstKey {
    fn handle(
        &self,
        event: &Event,
        _: RepeatCount,
        _: bool,
        context: &EventContext,
    ) -> Option<Cmd> {
        let key = *event.get(0)?;
        // A paste is edited like any other line.
        if key.0 == KeyCode::BracketedPasteStart || !context.line().is_empty() {
            return None;
        }
        self.0.get_or_init(|| key);
        Some(Cmd::AcceptLine)
    }
}

/// `None` if the folder for it cannot be made.
fn history_file() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let folder = chosen.or_else(dirs::state_dir).or_else(dirs::data_local_dir)?.join("lfvm");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
