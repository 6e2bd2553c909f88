//! The instruction set. One table yields the type, its encoding and its description.

use crate::bytes::{Codec, Malformed};
use crate::domain::{Operator, Sort};
use crate::{Key, Mark, struct_codec};

/// A goal's arguments arrive in the registers from 0.
pub type Register = u16;

/// A range of one of the tables of a [`Code`](crate::Code).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C, packed(2))]
pub struct List {
    pub start: u32,
    pub length: u16,
}

impl List {
    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.length)
    }
}

impl Codec for List {
    fn write(&self, out: &mut Vec<u8>) {
        (self.start, self.length).write(out);
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        Codec::read(input).map(|(start, length)| Self { start, length })
    }
}

/// Copies one register to another, at once or across a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// A size that is a power of two spares each loop over a list of them a division.
#[repr(align(8))]
pub struct Transfer {
    pub from: Register,
    pub to: Register,
    pub mark: Mark,
}
struct_codec!(Transfer { from, to, mark });

macro_rules! operands {
    ($($(#[doc = $meaning:literal])* $name:ident($inner:ty),)*) => {
        $(
            $(#[doc = $meaning])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub struct $name(pub $inner);
            struct_codec!($name { 0 });

            impl From<$name> for Operand {
                fn from(operand: $name) -> Self {
                    Self::$name(operand.0)
                }
            }
        )*

        /// Any operand, for the tools that treat all instructions alike.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operand {
            $($name($inner),)*
            Key(Key),
            Number(u32),
            Operator(Operator),
            Sort(Sort),
        }
    };
}

operands! {
    /// A register that is read.
    In(Register),
    /// A register that is written, after all reads.
    Out(Register),
    /// Registers that are read, listed in `Code::registers`.
    Reads(List),
    /// Registers that are written, listed in `Code::registers`.
    Writes(List),
    /// A range of `Code::transfers`.
    Transfers(List),
    /// The number of one of `Code::nodes`, or 0 for an atom; once linked, its address. It goes
    /// with a key.
    Ground(u32),
    /// The signature's number for a family.
    FamilyId(u32),
    /// An index into `Code::assumptions`.
    AssumptionId(u32),
}

impl From<Key> for Operand {
    fn from(key: Key) -> Self {
        Self::Key(key)
    }
}

impl From<u32> for Operand {
    fn from(number: u32) -> Self {
        Self::Number(number)
    }
}

impl From<Operator> for Operand {
    fn from(operator: Operator) -> Self {
        Self::Operator(operator)
    }
}

impl From<Sort> for Operand {
    fn from(sort: Sort) -> Self {
        Self::Sort(sort)
    }
}

macro_rules! instructions {
    ($(#[doc = $meaning:literal] $name:ident $({ $($field:ident: $kind:ty),* })?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Instruction {
            $(#[doc = $meaning] $name $({ $($field: $kind),* })?,)*
        }

        #[derive(Clone, Copy)]
        enum Opcode {
            $($name,)*
        }

        impl Instruction {
            pub fn name(self) -> &'static str {
                match self { $(Self::$name { .. } => stringify!($name),)* }
            }

            /// Shows each operand to `visit`, in order.
            #[inline]
            pub fn operands(self, mut visit: impl FnMut(Operand)) {
                match self {
                    $(Self::$name $({ $($field),* })? => { $($(visit($field.into());)*)? })*
                }
            }
        }

        impl Codec for Instruction {
            fn write(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$name $({ $($field),* })? => {
                        out.push(Opcode::$name as u8);
                        $($($field.write(out);)*)?
                    })*
                }
            }

            fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
                let opcode = [$(Opcode::$name),*].get(usize::from(u8::read(input)?));
                Ok(match opcode.ok_or_else(|| Malformed::new("an opcode is unknown"))? {
                    $(Opcode::$name => Self::$name $({ $($field: Codec::read(input)?),* })?,)*
                })
            }
        }
    };
}

instructions! {
    /// Match `term` with `key`, a small integer or a constant without arguments, and leave that in `term`.
    Get0 { key: Key, term: In },
    /// Match `term` with `key a`: read its argument, or bind it to a node over a new variable.
    Get1 { key: Key, term: In, a: Out },
    /// Match `term` with `key a b`: read both arguments, or bind it to a node over new variables.
    Get2 { key: Key, term: In, a: Out, b: Out },
    /// Match `term` with `key a b c`: read all three, or bind it to a node over new variables.
    Get3 { key: Key, term: In, a: Out, b: Out, c: Out },
    /// Match `term` with `key` applied to `arguments`: read them, or bind it to a node over new ones.
    GetMany { key: Key, term: In, arguments: Writes },
    /// Unify `term` with `key a`, where `a` has a value.
    Get1Known { key: Key, term: In, a: In },
    /// Match `term` with `key a b`: unify the first argument with `a`, and read the second.
    Get2KnownFirst { key: Key, term: In, a: In, b: Out },
    /// Match `term` with `key a b`: read the first argument, and unify the second with `b`.
    Get2KnownSecond { key: Key, term: In, a: Out, b: In },
    /// Unify `term` with `key a b`, where both have values.
    Get2Known { key: Key, term: In, a: In, b: In },
    /// Unify `term` with a closed term of the program.
    GetGround { key: Key, node: Ground, term: In },
    /// Unify two terms. Either may be a fresh variable.
    Unify { left: In, right: In },

    /// Make a fresh variable that may mention the names now in scope.
    PutVariable { to: Out },
    /// Load a closed term of the program.
    PutGround { key: Key, node: Ground, to: Out },
    /// Build `key a`.
    Put1 { key: Key, a: In, to: Out },
    /// Build `key a b`.
    Put2 { key: Key, a: In, b: In, to: Out },
    /// Build `key` applied to any number of arguments.
    PutMany { key: Key, arguments: Reads, to: Out },
    /// Apply `function`, which may be a fresh variable, and reduce at once if it is a λ.
    Apply { function: In, arguments: Reads, to: Out },
    /// Copy a register without its fresh mark.
    Share { term: In, to: Out },

    /// Compute `a operator b` if both are known, and otherwise build it.
    Compute2 { operator: Operator, a: In, b: In, to: Out },
    /// Compute or build an operation on any number of operands.
    ComputeMany { operator: Operator, operands: Reads, to: Out },
    /// Test a relation if its arguments are known, and otherwise hand it to its solver.
    Constrain { relation: Operator, arguments: Reads },
    /// Load the first value of a domain, and the next on backtracking. No other register survives.
    Enumerate { sort: Sort, to: Out },

    /// Bring the next name into scope, as a parameter or as the variable of a λ being built.
    Enter { name: Out },
    /// Take the newest name out of scope and bind it in `body`.
    Abstract { body: In, to: Out },
    /// Put a clause, closed over `captured`, before the others of its family.
    Assume { assumption: AssumptionId, captured: Reads },
    /// Take the newest names and assumptions out of scope.
    Leave { names: u32, assumptions: u32 },

    /// Solve a goal: the first `saves` transfers wait in a frame; the others pass the arguments.
    Call { family: FamilyId, saves: u32, transfers: Transfers },
    /// Move the arguments into place and solve the goal instead of this clause.
    Execute { family: FamilyId, moves: Transfers },
    /// Return to the newest frame.
    Proceed,
    /// Report a solution of the query.
    Succeed { variables: Reads },

    /// Add to the proof the use of a constant, with the values of its variables.
    Record { constant: u32, variables: Reads },
    /// Add to the proof the use of the assumption being run, with the values of its variables.
    RecordAssumption { variables: Reads },

    /// Load the number of choice points that there were when this clause's goal was called.
    Barrier { to: Out },
    /// Discard the choice points that are newer than `barrier`.
    Cut { barrier: In },
    /// Note the simple types of an application's arguments, and last of itself, from its head's.
    Annotate { classifier: In, terms: Reads },
    /// Stop, for the caller to print the term in `datum`.
    Write { datum: In },
    /// Stop, for the caller to supply code that unifies the term in `datum` with one that it reads.
    Read { datum: In },
}

impl Instruction {
    /// The family that it calls.
    pub fn callee(self) -> Option<FamilyId> {
        let (Self::Call { family, .. } | Self::Execute { family, .. }) = self else { return None };
        Some(family)
    }
}
