//! Which goals a trace shows, and how much of each.

use lfvm_compiler::lf::ConstId;

use crate::{Error, Program};

/// What a trace shows. The default is every goal.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    /// Only goals of the families with these names, unless there are none.
    pub families: Vec<String>,
    /// Only goals down to this depth.
    pub depth: usize,
    /// About how many symbols of each argument.
    pub size: usize,
}

impl Filter {
    pub const DEFAULT_SIZE: usize = 60;

    /// Fails if a name is that of no family.
    pub fn check(&self, program: &Program) -> Result<(), Error> {
        self.families.iter().try_for_each(|name| program.check_family(name))
    }

    pub(super) fn admits(&self, program: &Program, family: ConstId, depth: usize) -> bool {
        let is_named = || self.families.iter().any(|name| program.is_called(family, name));
        depth <= self.depth && (self.families.is_empty() || is_named())
    }
}

impl Default for Filter {
    fn default() -> Self {
        Self { families: Vec::new(), depth: usize::MAX, size: Self::DEFAULT_SIZE }
    }
}
