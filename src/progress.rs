//! What a load or a search is busy with, for another thread to show.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Debug)]
enum Task {
    Loading(String),
    Checking,
    Proving(String),
    Searching(String),
    /// Its `steps` are cases.
    Falsifying(String),
}

#[derive(Debug, Default)]
pub(crate) struct Progress {
    /// The tasks under way, outermost first.
    tasks: Mutex<Vec<Task>>,
    /// How much of the file being loaded is done, in percent.
    pub percent: AtomicU64,
    pub steps: Arc<AtomicU64>,
}

/// Ends its task when dropped.
pub(crate) struct Busy<'p>(&'p Progress);

impl Progress {
    pub fn loading(&self, file: &str) -> Busy<'_> {
        self.begin(Task::Loading(file.into()))
    }

    pub fn checking(&self) -> Busy<'_> {
        self.begin(Task::Checking)
    }

    pub fn proving(&self, theorems: String) -> Busy<'_> {
        self.begin(Task::Proving(theorems))
    }

    pub fn searching(&self, place: String) -> Busy<'_> {
        self.begin(Task::Searching(place))
    }

    pub fn falsifying(&self, theorem: &str) -> Busy<'_> {
        self.steps.store(0, Ordering::Relaxed);
        self.begin(Task::Falsifying(theorem.into()))
    }

    fn begin(&self, task: Task) -> Busy<'_> {
        self.tasks.lock().unwrap_or_else(PoisonError::into_inner).push(task);
        Busy(self)
    }

    /// One line about the innermost task; `None` if there is none.
    pub fn describe(&self) -> Option<String> {
        Some(match self.tasks.lock().unwrap_or_else(PoisonError::into_inner).last()? {
            Task::Loading(file) => {
                format!("loading {file}: {}%", self.percent.load(Ordering::Relaxed))
            }
            Task::Checking => "checking proofs".into(),
            Task::Proving(theorems) => format!("proving {theorems}"),
            Task::Searching(place) => {
                let millions = self.steps.load(Ordering::Relaxed) as f64 / 1e6;
                format!("searching {place}: {millions:.1} million steps")
            }
            Task::Falsifying(theorem) => {
                format!("falsifying {theorem}: {} cases", self.steps.load(Ordering::Relaxed))
            }
        })
    }
}

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        self.0.tasks.lock().unwrap_or_else(PoisonError::into_inner).pop();
    }
}
