//! The code of one unit: instructions, and the tables that they refer to.

use crate::bytes::{Codec, Malformed};
use crate::{FamilyId, Instruction, Key, List, Nodes, Operand, Register, Transfer, struct_codec};

/// A type family that search can pose goals of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Family {
    pub id: FamilyId,
    pub arity: u16,
    /// How many of the arguments, the first ones, are implicit.
    pub implicit: u16,
}
struct_codec!(Family { id, arity, implicit });

impl Family {
    /// The positions of the arguments, with the explicit ones, which are the likelier inputs, first.
    #[inline]
    pub fn explicit_first(self) -> impl Iterator<Item = u16> {
        (self.implicit..self.arity).chain(0..self.implicit.min(self.arity))
    }
}

/// The code of a constant of the signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub constant: u32,
    pub entry: u32,
    /// How many instructions at its start match implicit arguments, and cannot fail or bind anything
    /// if the match after them finds its constant already there: the types say so.
    pub implied: u32,
}
struct_codec!(Clause { constant, entry, implied });

/// What is known of the head of one argument of an assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeySource {
    /// A constant's key, or [`Key::ANY`]. Linking replaces a definition's by the key that it
    /// unfolds to.
    Fixed(Key),
    /// The head of this captured value when the assumption is made.
    Captured(u16),
}

/// The code of a clause that a goal assumes. The captured values follow the arguments in the
/// registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    /// The constant whose premise makes the assumption; `None` in a query.
    pub owner: Option<u32>,
    pub family: Family,
    pub entry: u32,
    /// Which variables it captures, ascending. They are counted through the variables of the query,
    /// and then through the Πs around the assumption from the outermost.
    pub captured: Vec<u32>,
    /// One for each argument.
    pub keys: Vec<KeySource>,
}
struct_codec!(Assumption { owner, family, entry, captured, keys });

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    /// Straight-line blocks, each ending in `Execute`, `Proceed` or `Succeed`.
    pub instructions: Vec<Instruction>,
    pub registers: Vec<Register>,
    pub transfers: Vec<Transfer>,
    pub nodes: Nodes,
    /// In the order of their entries, as are the assumptions.
    pub clauses: Vec<Clause>,
    pub assumptions: Vec<Assumption>,
}
struct_codec!(Code { instructions, registers, transfers, nodes, clauses, assumptions });

impl Default for Code {
    fn default() -> Self {
        let (registers, transfers, nodes, clauses, assumptions) = Default::default();
        let instructions = vec![Instruction::Proceed];
        Self { instructions, registers, transfers, nodes, clauses, assumptions }
    }
}

impl Code {
    /// The address of a lone `Proceed`, for a goal that is solved without a clause.
    pub const RETURN: u32 = 0;

    #[inline]
    pub fn register_list(&self, list: List) -> &[Register] {
        &self.registers[list.range()]
    }

    #[inline]
    pub fn transfer_list(&self, list: List) -> &[Transfer] {
        &self.transfers[list.range()]
    }

    /// What an instruction saves in a frame, and the moves that pass its arguments.
    pub fn transfers_of(&self, instruction: Instruction) -> (&[Transfer], &[Transfer]) {
        match instruction {
            Instruction::Call { saves, transfers, .. } => {
                self.transfer_list(transfers.0).split_at(saves as usize)
            }
            Instruction::Execute { moves, .. } => (&[], self.transfer_list(moves.0)),
            _ => (&[], &[]),
        }
    }

    /// The constants of the definitions that it uses, some of them more than once.
    pub fn definitions(&self) -> Vec<u32> {
        let mut constants = Vec::new();
        let mut note = |key: Key| constants.extend(key.is_defined().then(|| key.constant_id()));
        self.nodes.keys().for_each(&mut note);
        for instruction in &self.instructions {
            instruction.operands(|operand| {
                if let Operand::Key(key) = operand {
                    note(key);
                }
            });
        }
        for source in self.assumptions.iter().flat_map(|assumption| &assumption.keys) {
            if let KeySource::Fixed(key) = *source {
                note(key);
            }
        }
        constants
    }

    /// The clause whose code starts at `entry`.
    pub fn clause_at(&self, entry: u32) -> Option<&Clause> {
        let index = self.clauses.binary_search_by_key(&entry, |clause| clause.entry);
        index.ok().map(|index| &self.clauses[index])
    }

    /// The constant whose code, or whose assumption's, has the instruction at `address`.
    pub fn owner_of(&self, address: u32) -> Option<u32> {
        let clause = self.clauses[..self.clauses.partition_point(|it| it.entry <= address)].last();
        let assumption =
            self.assumptions[..self.assumptions.partition_point(|it| it.entry <= address)].last();
        let (entry, owner) = clause
            .map(|it| (it.entry, Some(it.constant)))
            .max(assumption.map(|it| (it.entry, it.owner)))?;
        owner.filter(|_| ((address - entry) as usize) < self.block(entry).len())
    }

    /// The instructions from `entry` to the end of their block.
    pub fn block(&self, entry: u32) -> &[Instruction] {
        use Instruction::{Execute, Proceed, Succeed};
        let rest = self.instructions.get(entry as usize..).unwrap_or_default();
        let last =
            rest.iter().position(|it| matches!(it, Execute { .. } | Proceed | Succeed { .. }));
        &rest[..last.map_or(0, |last| last + 1)]
    }
}

impl Codec for KeySource {
    fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Fixed(key) => (false, key).write(out),
            Self::Captured(index) => (true, index).write(out),
        }
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        if bool::read(input)? {
            u16::read(input).map(Self::Captured)
        } else {
            Key::read(input).map(Self::Fixed)
        }
    }
}
