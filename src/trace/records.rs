//! What a trace remembers of each goal while the search can return to it.

use std::ops::{Index, IndexMut};

use lfvm_vm::{Candidate, Goal};

pub(super) struct Record {
    pub goal: Goal,
    pub number: u64,
    /// The last that was tried.
    pub candidate: Option<Candidate>,
    pub is_consumer: bool,
    text: Option<String>,
}

impl Record {
    pub fn new(goal: Goal, number: u64, candidate: Option<Candidate>, is_consumer: bool) -> Self {
        Self { goal, number, candidate, is_consumer, text: None }
    }

    /// The goal as it was called, unless the filter hides it.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }
}

/// By slot.
#[derive(Default)]
pub(super) struct Records {
    records: Vec<Record>,
    text_bytes: usize,
}

impl Records {
    /// Puts a record in its goal's slot, and forgets the goals from there up.
    pub fn put(&mut self, record: Record) {
        let forgotten = self.records.drain(self.records.len().min(record.goal.slot as usize)..);
        self.text_bytes -=
            forgotten.filter_map(|it| it.text).map(|it| it.capacity()).sum::<usize>();
        self.records.push(record);
    }

    /// Gives the newest record its text.
    pub fn describe_last(&mut self, text: String) {
        if let Some(record) = self.records.last_mut() {
            self.text_bytes += text.capacity();
            record.text = Some(text);
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.records) + self.text_bytes
    }
}

impl Index<usize> for Records {
    type Output = Record;

    fn index(&self, slot: usize) -> &Record {
        &self.records[slot]
    }
}

impl IndexMut<usize> for Records {
    fn index_mut(&mut self, slot: usize) -> &mut Record {
        &mut self.records[slot]
    }
}
