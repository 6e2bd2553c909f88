//! Persistent maps from names to terms, which grow by ever greater names.
//!
//! An environment is a list of records `[entry, value, older, jump]`, greatest name first. The jumps
//! are those of a skew-binary random-access list, so a search takes logarithmic time. Each record's
//! summary covers all the values from there on, and is neither open nor rough: no walk enters one.

use lfvm_bytecode_format::{Cell, Key, Summary};

use super::Terms;

/// The name, and the length of the list from here.
const ENTRY: u32 = 0;
const VALUE: u32 = 1;
const OLDER: u32 = 2;
const JUMP: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Environment(pub(super) Cell);

impl Environment {
    pub(super) const EMPTY: Self = Self(Cell::NIL);
}

/// Two numbers in one cell. Neither exceeds the greatest name.
pub(super) fn pair(first: u32, second: u32) -> Cell {
    Cell::integer(u64::from(second) << 32 | u64::from(first))
}

pub(super) fn unpair(cell: Cell) -> (u32, u32) {
    (cell.value() as u32, (cell.value() >> 32) as u32)
}

impl Terms {
    /// One more than the greatest name, and the number of names.
    #[inline(always)]
    pub(super) fn extent(&self, environment: Environment) -> (u32, u32) {
        if environment == Environment::EMPTY {
            return (0, 0);
        }
        unpair(self.child(environment.0, ENTRY))
    }

    #[inline(always)]
    fn link(&self, environment: Environment, field: u32) -> Environment {
        if environment == Environment::EMPTY {
            return environment;
        }
        Environment(self.child(environment.0, field))
    }

    /// Adds a name above all the others, for a value that holds no variable and has this summary.
    pub(super) fn extend(
        &mut self,
        older: Environment,
        name: u32,
        value: Cell,
        summary: Summary,
    ) -> Environment {
        debug_assert!(self.extent(older).0 <= name && !summary.is_open());
        let near = self.link(older, JUMP);
        let far = self.link(near, JUMP);
        let length = self.extent(older).1;
        let is_even = length + self.extent(far).1 == 2 * self.extent(near).1;
        let jump = if is_even { far } else { older };
        let summary = self.header(older.0).summary().join(summary.settled());
        let record = self.allocate_node(Key::constant(0), JUMP + 1, summary);
        self.set_children(record, 0, [pair(name + 1, length + 1), value, older.0, jump.0]);
        Environment(record)
    }

    /// The part with the names below `bound`.
    #[inline]
    pub(super) fn below(&self, mut environment: Environment, bound: u32) -> Environment {
        while self.extent(environment).0 > bound {
            let jump = self.link(environment, JUMP);
            environment =
                if self.extent(jump).0 >= bound { jump } else { self.link(environment, OLDER) };
        }
        environment
    }

    #[inline]
    pub(super) fn look_up(&self, environment: Environment, name: u32) -> Option<Cell> {
        let part = self.below(environment, name + 1);
        (self.extent(part).0 == name + 1).then(|| self.child(part.0, VALUE))
    }

    /// From that of the greatest name down.
    pub(super) fn values(&self, environment: Environment) -> impl Iterator<Item = Cell> {
        std::iter::successors(Some(environment), |&part| Some(self.link(part, OLDER)))
            .take_while(|&part| part != Environment::EMPTY)
            .map(|part| self.child(part.0, VALUE))
    }
}

#[cfg(test)]
mod tests {
    use lfvm_bytecode_format::Optimizations;

    use super::*;
    use crate::limits::Limits;
    use crate::terms::Heap;

    #[test]
    fn every_version_finds_its_own_names_and_no_others() {
        let mut terms = Terms::new(Heap::new(), Optimizations::ALL, Limits::default());
        let mut environment = Environment::EMPTY;
        for newest in (1..200).step_by(3) {
            environment = terms.extend(environment, newest, Cell::name(newest), Summary::CLOSED);
            for name in 0..210 {
                let expected = (name % 3 == 1 && name <= newest).then(|| Cell::name(name));
                assert_eq!(terms.look_up(environment, name), expected);
            }
        }
    }
}
