//! Which goals a trace shows, and how much of each.

use lfvm_compiler::lf::Role;

use crate::{Error, ErrorKind, Program};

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
        let signature = &program.signature;
        let is_declared = |name: &str| {
            let mut families = signature.constants().iter().filter(|it| it.role == Role::Family);
            families.any(|it| signature.names.spelling(it.name) == name)
        };
        self.families.iter().find(|name| !is_declared(name)).map_or(Ok(()), |name| {
            Err(Error::new(ErrorKind::Usage, format!("there is no type family `{name}`")))
        })
    }

    pub(super) fn admits(&self, family: &str, depth: usize) -> bool {
        depth <= self.depth
            && (self.families.is_empty() || self.families.iter().any(|name| name == family))
    }
}

impl Default for Filter {
    fn default() -> Self {
        Self { families: Vec::new(), depth: usize::MAX, size: Self::DEFAULT_SIZE }
    }
}
