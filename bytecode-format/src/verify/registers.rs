//! What is known of the registers at a point of a block.
//!
//! The machine binds a variable that is marked fresh with no occurs check, so one false mark could
//! make a cyclic term. A mark is true until its value is *spent*: bound, or put where something
//! else can reach it. Whatever reaches a value also reaches the parts that were matched out of it.

use super::Checked;
use super::names::Names;
use crate::bytes::{Malformed, ensure};
use crate::{Mark, Register};

/// What a register holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Content {
    /// An index into [`Registers::values`], which copies share.
    value: u32,
    pub(super) may_be_marked: bool,
    pub(super) names: Names,
}

impl Content {
    pub(super) fn copied(self, mark: Mark) -> Self {
        Self { may_be_marked: self.may_be_marked && mark == Mark::Keep, ..self }
    }
}

#[derive(Clone, Copy, Default)]
struct Value {
    is_spent: bool,
    /// The parts that reaching it would spend, which are consecutive values.
    parts: (u32, u32),
}

#[derive(Default)]
pub(super) struct Registers {
    /// A register is set if its entry has the current epoch.
    contents: Vec<(u32, Content)>,
    epoch: u32,
    values: Vec<Value>,
    /// How many names the block has in scope.
    pub(super) depth: u32,
}

impl Registers {
    /// Starts a block whose first registers hold its arguments and then what it captured.
    pub(super) fn start(&mut self, arguments: usize, captured: usize) -> Checked {
        self.forget();
        self.values.clear();
        (0..arguments + captured).try_for_each(|input| {
            let register = Register::try_from(input).unwrap_or(Register::MAX);
            self.create(register, input < arguments, Names::NONE)
        })
    }

    /// Unsets every register.
    pub(super) fn forget(&mut self) {
        self.epoch += 1;
    }

    pub(super) fn read(&self, register: Register) -> Checked<Content> {
        let entry = self.contents.get(usize::from(register)).filter(|it| it.0 == self.epoch);
        let (_, content) = *entry.ok_or_else(|| Malformed::new("a register is read unset"))?;
        ensure(content.names.are_among(self.depth), "a name is used outside its scope")?;
        Ok(content)
    }

    pub(super) fn write(&mut self, register: Register, content: Content) -> Checked {
        ensure(register < Register::MAX, "a register is reserved")?;
        let index = usize::from(register);
        self.contents.resize(self.contents.len().max(index + 1), Default::default());
        self.contents[index] = (self.epoch, content);
        Ok(())
    }

    /// Writes a new value.
    pub(super) fn create(&mut self, to: Register, may_be_marked: bool, names: Names) -> Checked {
        self.values.push(Value::default());
        self.write(to, Content { value: self.values.len() as u32 - 1, may_be_marked, names })
    }

    /// Makes the next `count` values to be created the parts of `whole`.
    pub(super) fn expect_parts(&mut self, whole: Content, count: usize) {
        let first = self.values.len() as u32;
        self.values[whole.value as usize].parts = (first, first + count as u32);
    }

    /// Notes that the value is now inside another, where no mark goes.
    pub(super) fn expose(&mut self, content: Content) {
        self.values[content.value as usize].is_spent = true;
        self.expose_parts(content);
    }

    fn expose_parts(&mut self, content: Content) {
        let mut parts = std::mem::take(&mut self.values[content.value as usize].parts);
        let mut pending = Vec::new();
        loop {
            for part in &mut self.values[parts.0 as usize..parts.1 as usize] {
                let inner = std::mem::replace(part, Value { is_spent: true, parts: (0, 0) }).parts;
                pending.extend((inner.0 < inner.1).then_some(inner));
            }
            let Some(next) = pending.pop() else { return };
            parts = next;
        }
    }

    /// Checks the marks of registers that the machine is about to act on together, and spends them.
    pub(super) fn consume(&mut self, registers: impl Iterator<Item = Register> + Clone) -> Checked {
        for register in registers.clone() {
            let content = self.read(register)?;
            if content.may_be_marked { self.expose_parts(content) } else { self.expose(content) }
        }
        for register in registers {
            let content = self.read(register)?;
            let value = &mut self.values[content.value as usize];
            ensure(!(content.may_be_marked && value.is_spent), "a fresh mark may be false")?;
            value.is_spent = true;
        }
        Ok(())
    }
}
