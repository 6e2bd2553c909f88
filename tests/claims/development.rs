//! Declarations as lfvm takes them: one at a time, going on after each that it rejects.

use std::ops::ControlFlow;

use lfvm::{ErrorKind, LoadOptions, Program};

use crate::signature::{Declaration, Signature};

#[derive(Default)]
pub struct Development {
    program: Program,
    options: LoadOptions,
    pub offered: Vec<Declaration>,
    pub accepted: Vec<Declaration>,
    /// What the accepted declarations amount to.
    pub signature: Signature,
}

impl Development {
    /// One in which every claim is accepted.
    pub fn unchecked() -> Self {
        let mut development = Self::default();
        development.options.skip_meta = true;
        development
    }

    pub fn of(declarations: impl IntoIterator<Item = Declaration>) -> Self {
        let mut development = Self::default();
        for declaration in declarations {
            development.offer(declaration);
        }
        development
    }

    /// Whether lfvm accepts it.
    pub fn offer(&mut self, declaration: Declaration) -> bool {
        let ignore = |_| ControlFlow::Continue(());
        let outcome = self.program.extend("claims.elf", &declaration.text, &self.options, ignore);
        match &outcome {
            Ok(()) => {
                self.signature.admit(&declaration.meaning);
                self.accepted.push(declaration.clone());
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Rejected, "{error}"),
        }
        self.offered.push(declaration);
        outcome.is_ok()
    }

    /// Leaves out declarations for as long as `is_faulty` holds.
    pub fn shrunk(mut self, is_faulty: impl Fn(&Self) -> bool) -> Self {
        let without_rejected = Self::of(self.accepted.clone());
        if is_faulty(&without_rejected) {
            self = without_rejected;
        }
        loop {
            let count = self.offered.len();
            for position in (0..count).rev() {
                let mut rest = self.offered.clone();
                rest.remove(position);
                let smaller = Self::of(rest);
                if smaller.accepted.len() + 1 >= self.accepted.len() && is_faulty(&smaller) {
                    self = smaller;
                }
            }
            if self.offered.len() == count {
                return self;
            }
        }
    }

    pub fn text(&self) -> String {
        let line = |it: &Declaration| {
            let is_accepted = self.accepted.iter().any(|other| other.text == it.text);
            format!("{}{}\n", it.text, if is_accepted { "" } else { "  % rejected" })
        };
        self.offered.iter().map(line).collect()
    }
}
