//! The word that terms are made of, in a unit's closed terms and on the machine's heap.
//!
//! ```text
//!  63            32 31           5   4   3   0
//! |    address     |    symbol    |fresh| tag |
//! ```
//!
//! The low half is the cell's [`Key`], so telling constructors apart touches no memory. A node is
//! a [`Header`](crate::Header) followed by its children. Address 0 holds the node without children,
//! which atoms share.
//!
//! Bound variables and parameters are both *names*. A parameter's name is the number of
//! parameters in scope before it. A λ binds the name in its symbol, and every name free in the λ is
//! smaller, so entering a λ with the name that it already binds costs nothing.

use crate::bytes::{Codec, Malformed};
use crate::struct_codec;

/// The variants run from the least settled to the most; the tests on cells rely on the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Tag {
    /// A logic variable, unbound while the cell at its address is this one. The symbol is its
    /// *level*: its value may mention only the names below that.
    Variable,
    /// A variable that postponed equations wait on; their list follows it.
    Watched,
    /// An application whose head was not rigid when it was built. Its children are the reduct, or
    /// [`Cell::NIL`] until there is one, then the head, then the arguments. If the symbol is not 0
    /// it is an *operation* of a domain: the symbol is the operator, and there is no head.
    Application,
    /// A λ; its one child is the body.
    Lambda,
    /// A constant, declared or defined, applied to its stored arguments.
    Constant,
    /// A name applied to any number of arguments.
    Name,
    /// The start of a node.
    Header,
    /// A number in the machine's own records.
    Integer,
    /// A literal that is an integer of 26 bits, which is the symbol.
    Small = 12,
    /// Any other literal, as [`domain`](crate::domain) encodes it.
    Boxed,
}

/// The tag and symbol of a cell. Two rigid terms can unify only if their keys are equal, or one
/// is a definition's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(pub u32);
struct_codec!(Key { 0 });

const TAG_MASK: u64 = 0xf;
/// The bit by which the tag of a literal differs from that of another rigid term.
const LITERAL: u64 = 8;
const FRESH: u64 = 1 << 4;
const SYMBOL_SHIFT: u32 = 5;

impl Key {
    /// The key of no rigid term.
    pub const ANY: Self = Self(0);
    /// One more than the greatest symbol of a declared constant. The others are of definitions.
    pub const SYMBOLS: u32 = 1 << (31 - SYMBOL_SHIFT);
    /// The key of a node that holds a run of a query's variables, so that they take one register.
    pub const BUNDLE: Self = Self::constant(Self::SYMBOLS - 1);
    pub const BUNDLE_ARITY: usize = 256;
    /// The key of a node `[value, rest]` in a list of values that a long clause will need later.
    pub const SPILL: Self = Self::constant(Self::SYMBOLS - 2);
    /// The key of the nodes in a type, where Elf needs one at run time.
    ///
    /// A *simple type* is a family's number or `[domain, range]`. A *full type* is
    /// `[family, [index, [index, .. 0]]]` or `[domain, λ range]`.
    pub const PAIR: Self = Self::SPILL;

    #[inline]
    pub const fn new(tag: Tag, symbol: u32) -> Self {
        Self(symbol << SYMBOL_SHIFT | tag as u32)
    }

    #[inline]
    pub const fn constant(symbol: u32) -> Self {
        Self::new(Tag::Constant, symbol)
    }

    /// The key of the uses of a defined constant.
    #[inline]
    pub const fn definition(constant: u32) -> Self {
        Self::constant(Self::SYMBOLS + constant)
    }

    /// The signature's number for the constant, declared or defined, that has this key.
    #[inline]
    pub const fn constant_id(self) -> u32 {
        self.symbol() % Self::SYMBOLS
    }

    /// Whether a term with this key is a use of a definition.
    #[inline]
    pub const fn is_defined(self) -> bool {
        self.symbol() >= Self::SYMBOLS
    }

    #[inline]
    pub const fn symbol(self) -> u32 {
        self.0 >> SYMBOL_SHIFT
    }

    /// The cell with this key that points to `address`.
    #[inline]
    pub const fn at(self, address: u32) -> Cell {
        Cell((address as u64) << 32 | self.0 as u64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(pub u64);

impl Cell {
    /// The end of a list, or an empty slot, in the machine's own records.
    pub const NIL: Self = Self::integer(0);

    // For code that is generated to do what the methods below do.
    pub const TAG: u64 = TAG_MASK;
    /// A mask, and its bits in a variable.
    pub const VARIABLE: (u64, u64) = (TAG_MASK - 1, Tag::Variable as u64);
    /// A mask, and its bits in a rigid term that is no use of a definition.
    pub const CONSTRUCTED: (u64, u64) =
        ((TAG_MASK - LITERAL - 1) | (Key::SYMBOLS << SYMBOL_SHIFT) as u64, Tag::Constant as u64);
    /// The bits of a small integer.
    pub const SMALL: std::ops::Range<u32> = SYMBOL_SHIFT..31;

    #[inline]
    pub const fn variable(level: u32, address: u32) -> Self {
        Key::new(Tag::Variable, level).at(address)
    }

    /// A name without arguments.
    #[inline]
    pub const fn name(name: u32) -> Self {
        Key::new(Tag::Name, name).at(0)
    }

    #[inline]
    pub const fn integer(value: u64) -> Self {
        Self(value << SYMBOL_SHIFT | Tag::Integer as u64)
    }

    #[inline]
    pub const fn value(self) -> u64 {
        self.0 >> SYMBOL_SHIFT
    }

    /// The literal for an integer, if that is small.
    #[inline]
    pub const fn small(value: i64) -> Option<Self> {
        let cell = Key::new(Tag::Small, value as u32 % Key::SYMBOLS).at(0);
        if cell.small_value() == value { Some(cell) } else { None }
    }

    #[inline]
    pub const fn small_value(self) -> i64 {
        ((self.0 as i32) << 1 >> (SYMBOL_SHIFT + 1)) as i64
    }

    #[inline]
    pub const fn tag(self) -> Tag {
        match self.0 & TAG_MASK {
            0 => Tag::Variable,
            1 => Tag::Watched,
            2 => Tag::Application,
            3 => Tag::Lambda,
            4 => Tag::Constant,
            5 => Tag::Name,
            6 => Tag::Header,
            12 => Tag::Small,
            13 => Tag::Boxed,
            _ => Tag::Integer,
        }
    }

    #[inline]
    pub const fn is(self, tag: Tag) -> bool {
        self.0 & TAG_MASK == tag as u64
    }

    /// Whether this refers to a logic variable, watched or not, bound or not.
    #[inline]
    pub const fn is_variable(self) -> bool {
        self.0 & TAG_MASK <= Tag::Watched as u64
    }

    /// Whether this is a variable or an application, and so may stand for another term.
    #[inline]
    pub const fn is_indirect(self) -> bool {
        self.0 & TAG_MASK <= Tag::Application as u64
    }

    /// Whether this is a literal, or has a constant or a name at its head.
    #[inline]
    pub const fn is_rigid(self) -> bool {
        self.0 & (TAG_MASK - LITERAL - 1) == Tag::Constant as u64
    }

    #[inline]
    pub const fn is_literal(self) -> bool {
        self.0 & (TAG_MASK - 1) == Tag::Small as u64
    }

    #[inline]
    pub const fn is_operation(self) -> bool {
        self.is(Tag::Application) && self.symbol() != 0
    }

    /// Whether the upper half is an address.
    #[inline]
    pub const fn is_pointer(self) -> bool {
        self.0 & (TAG_MASK - LITERAL) <= Tag::Name as u64
    }

    #[inline]
    pub const fn key(self) -> Key {
        Key(self.0 as u32)
    }

    #[inline]
    pub const fn symbol(self) -> u32 {
        self.key().symbol()
    }

    #[inline]
    pub const fn address(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The address of a child of the node that this points to.
    #[inline]
    pub const fn child(self, index: u32) -> u32 {
        self.address().wrapping_add(1).wrapping_add(index)
    }

    /// Marks an unbound variable that no other argument of the goal at hand, and no assumption,
    /// can reach: binding it needs no occurs check. The mark never enters the heap.
    #[inline]
    pub const fn fresh(self) -> Self {
        Self(self.0 | FRESH)
    }

    #[inline]
    pub const fn fresh_if(self, condition: bool) -> Self {
        Self(self.0 | (condition as u64 * FRESH))
    }

    #[inline]
    pub const fn is_fresh(self) -> bool {
        self.0 & FRESH != 0
    }

    /// This cell without the fresh mark.
    #[inline]
    pub const fn shared(self) -> Self {
        Self(self.0 & !FRESH)
    }
}

/// What a copy does with the fresh mark. Each value is the mask that does it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub enum Mark {
    Keep = !0,
    Drop = !FRESH as i8,
}

impl Mark {
    pub fn dropped_if(condition: bool) -> Self {
        if condition { Self::Drop } else { Self::Keep }
    }

    #[inline]
    pub fn apply(self, cell: Cell) -> Cell {
        Cell(cell.0 & self as i64 as u64)
    }
}

impl Codec for Mark {
    fn write(&self, out: &mut Vec<u8>) {
        (*self == Self::Drop).write(out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        bool::read(input).map(Self::dropped_if)
    }
}
