//! Where Elf's `write` and `read` go.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, io};

use lfvm_compiler::syntax::declaration_end;

/// The caller's end of Elf's `write` and `read`. By default, what is written is dropped and there is
/// nothing to read. Clones share their input.
///
/// ```
/// use std::ops::ControlFlow;
/// use std::sync::mpsc;
///
/// use lfvm::{Console, LoadOptions, Program, SearchOptions};
///
/// let mut program = Program::default();
/// let source = "%use elf.  nat : type.  z : nat.  s : nat -> nat.
///     next : type.  - : next <- read N <- write (s N).";
/// program.extend("next.elf", source, &LoadOptions::default(), |_| ControlFlow::Continue(()))?;
///
/// let (sender, written) = mpsc::channel();
/// let mut input = Some("s z.".to_owned());
/// let mut options = SearchOptions::default();
/// options.console = Console::new(
///     move |term| sender.send(term.to_owned()).map_err(std::io::Error::other),
///     move || Ok(input.take()),
/// );
/// program.query("next", &options)?.next().unwrap()?;
/// assert_eq!(written.recv().unwrap(), "s (s z)");
/// # Ok::<(), lfvm::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Console(Option<Arc<Mutex<Ends>>>);

type Writer = dyn FnMut(&str) -> io::Result<()> + Send;
type Reader = dyn FnMut() -> io::Result<Option<String>> + Send;

struct Ends {
    write: Box<Writer>,
    read: Box<Reader>,
    /// What the reader has given beyond the last period.
    unread: String,
    /// The terms that the latest search has read.
    taken: Vec<String>,
}

/// The text of the next term.
pub(crate) enum Phrase {
    /// With its period.
    Whole(String),
    /// The input ends after this.
    Unfinished(String),
}

impl Console {
    /// `write` gets the text of each term. `read` gives the next lines of the input, with their line
    /// ends, or `None` at its end.
    pub fn new(
        write: impl FnMut(&str) -> io::Result<()> + Send + 'static,
        read: impl FnMut() -> io::Result<Option<String>> + Send + 'static,
    ) -> Self {
        let (write, read, (unread, taken)) = (Box::new(write), Box::new(read), Default::default());
        Self(Some(Arc::new(Mutex::new(Ends { write, read, unread, taken }))))
    }

    fn ends(&self) -> Option<MutexGuard<'_, Ends>> {
        self.0.as_ref().map(|ends| ends.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn begin_search(&self) {
        self.ends().iter_mut().for_each(|ends| ends.taken.clear());
    }

    /// One on which the latest search runs again as it did, unseen.
    pub(crate) fn replay(&self) -> Self {
        let mut taken = VecDeque::from(self.ends().map_or(Vec::new(), |ends| ends.taken.clone()));
        Self::new(|_| Ok(()), move || Ok(taken.pop_front()))
    }

    pub(crate) fn write(&self, term: &str) -> io::Result<()> {
        self.ends().map_or(Ok(()), |mut ends| (ends.write)(term))
    }

    pub(crate) fn read(&self) -> io::Result<Phrase> {
        let Some(mut ends) = self.ends() else { return Ok(Phrase::Unfinished(String::new())) };
        let mut end = declaration_end(&ends.unread);
        loop {
            if let Some(end) = end {
                let phrase: String = ends.unread.drain(..end).collect();
                ends.taken.push(phrase.clone());
                return Ok(Phrase::Whole(phrase));
            }
            let Some(lines) = (ends.read)()? else {
                return Ok(Phrase::Unfinished(std::mem::take(&mut ends.unread)));
            };
            ends.unread += &lines;
            end = lines.contains('.').then(|| declaration_end(&ends.unread)).flatten();
        }
    }
}

impl fmt::Debug for Console {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Console").finish_non_exhaustive()
    }
}
