//! A compiled program: instructions, the tables that they refer to, and closed terms.

use crate::bytes::{Codec, Malformed, take};
use crate::{
    Case, Cell, END_OF_CLAUSES, FamilyId, Header, Instruction, Key, List, Optimizations, Register,
    Step, Summary, Switch, Tag, Target, Transfer, struct_codec,
};

/// A type family that some goal or clause mentions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Family {
    pub constant: u32,
    pub arity: u16,
    /// How many of the arguments, the first ones, are implicit.
    pub implicit: u16,
}
struct_codec!(Family { constant, arity, implicit });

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
    pub family: FamilyId,
    pub entry: u32,
    /// How many instructions at its start match implicit arguments, and cannot fail or bind anything
    /// if the match after them finds its constant already there: the types say so.
    pub implied: u32,
    /// The families that it calls, in its own premises or in those of what it assumes.
    pub callees: Vec<FamilyId>,
}
struct_codec!(Clause { constant, family, entry, implied, callees });

/// A defined object. It is strict, and none of its arguments is erased.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    pub constant: u32,
    /// A closed term of the data, with a λ for each argument.
    pub value: Cell,
    /// The declared constant that every use unfolds to.
    pub head: Key,
}
struct_codec!(Definition { constant, value, head });

/// What is known of the head of one argument of an assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeySource {
    /// A constant's key, or [`Key::ANY`].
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
    pub family: FamilyId,
    pub entry: u32,
    /// Which variables it captures, ascending. They are counted through the variables of the query,
    /// and then through the Πs around the assumption from the outermost.
    pub captured: Vec<u32>,
    /// One for each argument.
    pub keys: Vec<KeySource>,
}
struct_codec!(Assumption { owner, family, entry, captured, keys });

/// The index over the first `clause_count` clauses of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Procedure {
    pub family: FamilyId,
    pub clause_count: u32,
    pub root: Target,
}
struct_codec!(Procedure { family, clause_count, root });

/// A family as one query sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// An index into [`Code::procedures`].
    pub procedure: u32,
    pub is_deterministic: bool,
    pub is_tabled: bool,
}
struct_codec!(Link { procedure, is_deterministic, is_tabled });

/// A compiled goal. It sees only the clauses that its links lead to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub start: u32,
    /// One for each family that the goal can reach.
    pub links: Vec<Link>,
}
struct_codec!(Entry { start, links });

/// Everything the machine needs. Compiling more only appends, so an [`Entry`] stays valid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    pub optimizations: Optimizations,
    /// Straight-line blocks, each ending in `Execute`, `Proceed` or `Succeed`.
    pub instructions: Vec<Instruction>,
    pub registers: Vec<Register>,
    pub transfers: Vec<Transfer>,
    /// The nodes of the closed terms, each after its children: the bottom of every heap.
    pub data: Vec<Cell>,
    /// Each after those that it uses.
    pub definitions: Vec<Definition>,
    /// The addresses in `data`, ascending, of the uses of definitions that the compiler unfolded,
    /// each with its *label*: the same term, folded.
    pub labels: Vec<(u32, Cell)>,
    pub switches: Vec<Switch>,
    pub cases: Vec<Case>,
    pub alternatives: Vec<u32>,
    pub families: Vec<Family>,
    /// In the order of their entries, as are the assumptions.
    pub clauses: Vec<Clause>,
    pub assumptions: Vec<Assumption>,
    pub procedures: Vec<Procedure>,
    /// One for each query of the signature, once the whole program is compiled.
    pub queries: Vec<Entry>,
}
struct_codec!(Code {
    optimizations,
    instructions,
    registers,
    transfers,
    data,
    definitions,
    labels,
    switches,
    cases,
    alternatives,
    families,
    clauses,
    assumptions,
    procedures,
    queries
});

impl Code {
    /// The address of a lone `Proceed`, for a goal that is solved without a clause.
    pub const RETURN: u32 = 0;

    pub fn new(optimizations: Optimizations) -> Self {
        Self {
            optimizations,
            instructions: vec![Instruction::Proceed],
            registers: Vec::new(),
            transfers: Vec::new(),
            data: vec![Header::new(0, Summary::CLOSED).0],
            definitions: Vec::new(),
            labels: Vec::new(),
            switches: Vec::new(),
            cases: Vec::new(),
            alternatives: Vec::new(),
            families: Vec::new(),
            clauses: Vec::new(),
            assumptions: Vec::new(),
            procedures: Vec::new(),
            queries: Vec::new(),
        }
    }

    #[inline]
    pub fn register_list(&self, list: List) -> &[Register] {
        &self.registers[list.range()]
    }

    #[inline]
    pub fn transfer_list(&self, list: List) -> &[Transfer] {
        &self.transfers[list.range()]
    }

    pub fn family(&self, id: FamilyId) -> Family {
        self.families[id.0 as usize]
    }

    /// The definition that has this key.
    #[inline]
    pub fn definition(&self, key: Key) -> &Definition {
        &self.definitions[(key.symbol() - Key::SYMBOLS) as usize]
    }

    /// Adds a definition, and returns its key.
    pub fn define(&mut self, constant: u32, value: Cell) -> Key {
        let head = self.head(self.under_lambdas(value).1.key());
        self.definitions.push(Definition { constant, value, head });
        Key::definition(self.definitions.len() as u32 - 1)
    }

    /// The key that a rigid term has once it is unfolded.
    #[inline]
    pub fn head(&self, key: Key) -> Key {
        if key.is_defined() { self.definition(key).head } else { key }
    }

    /// The signature's number for the constant that has this key.
    pub fn constant(&self, key: Key) -> u32 {
        if key.is_defined() { self.definition(key).constant } else { key.symbol() }
    }

    /// A rigid term as the source wrote it: its label, if it has one.
    #[inline]
    pub fn folded(&self, term: Cell) -> Cell {
        if term.address() as usize >= self.data.len() {
            return term;
        }
        let found = self.labels.binary_search_by_key(&term.address(), |label| label.0);
        found.map_or(term, |index| self.labels[index].1)
    }

    /// How many λs a term in [`Code::data`] starts with, and what is under them.
    pub(crate) fn under_lambdas(&self, mut term: Cell) -> (usize, Cell) {
        let mut count = 0;
        while term.is(Tag::Lambda) {
            (count, term) = (count + 1, self.children(term)[0]);
        }
        (count, term)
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

    /// The clauses of a leaf of an index, in order.
    pub fn candidates(&self, leaf: Target) -> impl Iterator<Item = &Clause> {
        let (single, list) = match leaf.step() {
            Step::Clause(entry) => (Some(entry), &[][..]),
            Step::Alternatives(start) => (None, &self.alternatives[start as usize..]),
            Step::Switch(_) | Step::Fail => (None, &[][..]),
        };
        let listed = list.iter().copied().take_while(|&entry| entry != END_OF_CLAUSES);
        single.into_iter().chain(listed).filter_map(|entry| self.clause_at(entry))
    }

    /// The instructions from `entry` to the end of their block.
    pub fn block(&self, entry: u32) -> &[Instruction] {
        use Instruction::{Execute, Proceed, Succeed};
        let rest = self.instructions.get(entry as usize..).unwrap_or_default();
        let last =
            rest.iter().position(|it| matches!(it, Execute { .. } | Proceed | Succeed { .. }));
        &rest[..last.map_or(0, |last| last + 1)]
    }

    /// The children of a term in [`Code::data`].
    pub fn children(&self, term: Cell) -> &[Cell] {
        let arity = Header(self.data[term.address() as usize]).arity();
        &self.data[term.child(0) as usize..][..arity as usize]
    }

    /// The summary of a term in [`Code::data`].
    pub(crate) fn summary(&self, term: Cell) -> Summary {
        if term == Cell::name(term.symbol()) {
            Summary::of_name(term.symbol())
        } else {
            Header(self.data[term.address() as usize]).summary()
        }
    }

    /// Adds a node to [`Code::data`].
    pub fn push_node(&mut self, key: Key, children: &[Cell]) -> Cell {
        let node = key.at(self.data.len() as u32);
        self.data.push(self.header_for(key, children).0);
        self.data.extend_from_slice(children);
        node
    }

    /// The header that a node of [`Code::data`] must have.
    pub(crate) fn header_for(&self, key: Key, children: &[Cell]) -> Header {
        let joined = children.iter().fold(Summary::CLOSED, |sum, &it| sum.join(self.summary(it)));
        Header::new(children.len() as u32, joined.below_head(key))
    }
}

impl Codec for Cell {
    fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.0.to_le_bytes());
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let mut word = [0; 8];
        word.copy_from_slice(take(input, 8)?);
        Ok(Self(u64::from_le_bytes(word)))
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
