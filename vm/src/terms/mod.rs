//! The heap and the trail, and everything that acts on terms.
//!
//! See [`Cell`] for how a term is laid out. Two invariants hold throughout:
//!
//! - every name free in `Lambda(k)` is below `k`, and
//! - the value of a variable of level `l` mentions only names below `l`, counting a variable inside
//!   it as mentioning all the names below its own level.
//!
//! A variable under a λ may have a level that includes the λ's name. Binding it then fills in the
//! λ's body, which is how output is built under binders without copying.

mod closure;
mod domains;
mod environment;
mod equal;
mod graft;
mod heap;
mod hollow;
mod intern;
mod isolate;
mod overlap;
mod pattern;
mod postpone;
mod raise;
mod reduce;
mod refute;
mod restrict;
mod revisits;
mod scan;
mod substitute;
mod tentative;
mod unfold;
mod unifiers;
mod unify;

use lfvm_bytecode_format::{
    Cell, Header, Key, MAX_ARITY, MAX_NAME, Optimization, Optimizations, Summary, Tag,
};
use smallvec::SmallVec;

pub(crate) use self::domains::{operator_of, small_result};
pub(crate) use self::heap::Heap;
pub(crate) use self::intern::{Batch, Form, Interner, Item, Items};
use crate::cells::Cells;
use crate::limits::{Limits, Meter, Stop};
use crate::observer::Counts;
use crate::stack::Stack;

/// A few terms off the heap.
pub(crate) type Spine = SmallVec<[Cell; 6]>;

/// The children of an application, before its arguments.
const REDUCT: u32 = 0;
const FUNCTION: u32 = 1;
const FIRST_ARGUMENT: u32 = 2;
/// In place of the first argument, marks an application as a [closure] or a [hollow].
const DEFERRED: Cell = Cell::integer(1);

/// How many nodes a traversal visits between two checks of the limits.
const TICKS: u32 = 1 << 12;

/// Atoms hold operations and operations hold atoms, to any depth, and a closure may be made of
/// closures. Each such step passes through here, which is the machine's only unbounded recursion.
fn deeper<R>(step: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 128 << 10;
    const SEGMENT: usize = 4 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}

/// What to put back on backtracking.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Undo {
    pub(crate) address: u32,
    pub(crate) old: Cell,
}

#[derive(Debug)]
pub(crate) struct Terms {
    definitions: heap::Definitions,
    pub(crate) heap: Cells,
    /// The first address of what the search builds.
    pub(crate) floor: u32,
    /// The first free address.
    pub(crate) top: u32,
    /// The heap's top at the newest choice point. Only writes below it are trailed.
    pub(crate) boundary: u32,
    pub(crate) trail: Stack<Undo>,
    pub(crate) tentative: tentative::Tentative,
    /// The list of postponed equations, newest first; some may have been woken since.
    pub(crate) postponed: Cell,
    pub(crate) meter: Meter,
    /// `cells_allocated` has only those that were freed.
    pub(crate) counts: Counts,
    /// Set during [`Terms::speculate`], when even what stays true is to be undone.
    is_speculating: bool,
    raisings: raise::Raisings,
    inequalities: domains::Inequalities,
    /// Whether [`Optimization::Binders`] is on.
    enters_in_place: bool,
    ticks: u32,
    // The work lists of the traversals, kept for their capacity.
    equations: Vec<(Cell, Cell)>,
    holes: Vec<substitute::Hole>,
    visits: Vec<scan::Visit>,
    confined: Vec<(Cell, hollow::Reach)>,
    marked: Vec<(u32, Header)>,
    unmarked: Vec<Cell>,
}

impl Terms {
    pub(crate) fn new(heap: Heap, optimizations: Optimizations, limits: Limits) -> Self {
        let Heap { cells, definitions, top } = heap;
        Self {
            definitions,
            heap: cells,
            floor: top,
            top,
            boundary: 0,
            trail: Stack::default(),
            tentative: tentative::Tentative::above(top),
            postponed: Cell::NIL,
            meter: Meter::new(limits),
            counts: Counts::default(),
            is_speculating: false,
            raisings: raise::Raisings::default(),
            inequalities: domains::Inequalities::default(),
            enters_in_place: optimizations.has(Optimization::Binders),
            ticks: TICKS,
            equations: Vec::new(),
            holes: Vec::new(),
            visits: Vec::new(),
            confined: Vec::new(),
            marked: Vec::new(),
            unmarked: Vec::new(),
        }
    }

    /// Frees everything that the search has built.
    pub(crate) fn clear(&mut self) {
        debug_assert_eq!(self.boundary, 0, "a choice point still needs the heap");
        self.counts.cells_allocated += u64::from(self.top - self.floor);
        (self.top, self.postponed) = (self.floor, Cell::NIL);
        self.trail.truncate(0);
        self.tentative.forget_from(0);
    }

    pub(crate) fn bytes(&self) -> u64 {
        let lists = size_of_val(&*self.trail)
            + size_of_val(&*self.equations)
            + size_of_val(&*self.holes)
            + size_of_val(&*self.visits)
            + size_of_val(&*self.confined)
            + self.inequalities.bytes();
        u64::from(self.top - self.floor) * size_of::<Cell>() as u64 + lists as u64
    }

    /// Counts one node of a traversal, which may be exponential in the size of the heap.
    #[inline(always)]
    pub(crate) fn tick(&mut self) -> Result<(), Stop> {
        self.tick_holding(0)
    }

    /// For a traversal that holds so many bytes of its own.
    #[inline(always)]
    fn tick_holding(&mut self, bytes: usize) -> Result<(), Stop> {
        self.ticks -= 1;
        if self.ticks == 0 { self.check_limits(bytes) } else { Ok(()) }
    }

    #[cold]
    fn check_limits(&mut self, bytes: usize) -> Result<(), Stop> {
        self.ticks = TICKS;
        self.meter.work += u64::from(TICKS);
        self.meter.check(self.bytes() + bytes as u64)
    }

    /// The nodes visited, counted from some time ago.
    fn work(&self) -> u64 {
        self.meter.work + u64::from(TICKS - self.ticks)
    }

    /// Runs `look`, which may reduce and unify terms, and then undoes what it did.
    pub(crate) fn speculate<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let Self { top, boundary, postponed, counts, ticks, .. } = *self;
        let (trail, work) = (self.trail.len(), self.meter.work);
        (self.boundary, self.is_speculating) = (top, true);
        let seen = look(self);
        self.undo_to(trail as u32);
        (self.top, self.boundary, self.postponed, self.is_speculating) =
            (top, boundary, postponed, false);
        (self.counts, self.ticks, self.meter.work) = (counts, ticks, work);
        seen
    }

    /// Takes `count` cells, which the caller fills.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, count: u32) -> u32 {
        debug_assert!(self.boundary <= self.top, "a new cell is newer than every choice point");
        let start = self.top;
        self.top = start + count;
        self.heap.reserve(start, self.top);
        start
    }

    /// Takes a node, whose children the caller fills.
    #[inline(always)]
    pub(crate) fn allocate_node(&mut self, key: Key, arity: u32, summary: Summary) -> Cell {
        let address = self.allocate(arity + 1);
        self.heap.set(address, Header::new(arity, summary).0);
        key.at(address)
    }

    /// A rough node among `depth` names, with up to three children, which may refer to the node.
    #[inline(always)]
    pub(crate) fn small_node<const N: usize>(
        &mut self,
        key: Key,
        depth: u32,
        children: impl FnOnce(Cell) -> [Cell; N],
    ) -> Cell {
        let node = key.at(self.allocate(N as u32 + 1));
        let window = self.heap.window_mut(node.address());
        window[0] = Header::new(N as u32, Summary::rough(depth)).0.0;
        window[1..=N].copy_from_slice(&children(node).map(|child| child.0));
        node
    }

    #[inline(always)]
    pub(crate) fn set_children(
        &mut self,
        node: Cell,
        first: u32,
        children: impl IntoIterator<Item = Cell>,
    ) {
        for (address, child) in (node.child(first)..).zip(children) {
            self.heap.set(address, child.shared());
        }
    }

    /// One of the machine's own records: a node that is never a term.
    pub(crate) fn record<const N: usize>(
        &mut self,
        fields: [Cell; N],
        more: impl ExactSizeIterator<Item = Cell>,
    ) -> Cell {
        let node = self.allocate_node(Key::constant(0), (N + more.len()) as u32, Summary::CLOSED);
        self.set_children(node, 0, fields);
        self.set_children(node, N as u32, more);
        node
    }

    /// A node whose summary is computed from its children's.
    fn compose(&mut self, key: Key, children: &[Cell]) -> Result<Cell, Stop> {
        let is_too_deep =
            matches!(key.at(0).tag(), Tag::Lambda | Tag::Name) && key.symbol() >= MAX_NAME;
        if children.len() > MAX_ARITY as usize || is_too_deep {
            return Err(Stop::Nesting);
        }
        let joined =
            children.iter().fold(Summary::CLOSED, |sum, &child| sum.join(self.summary(child)));
        let node = self.allocate_node(key, children.len() as u32, joined.below_head(key));
        self.set_children(node, 0, children.iter().copied());
        Ok(node)
    }

    #[inline(always)]
    pub(crate) fn new_variable(&mut self, level: u32) -> Cell {
        let variable = Cell::variable(level, self.allocate(1));
        self.heap.set(variable.address(), variable);
        variable
    }

    #[inline(always)]
    pub(crate) fn child(&self, node: Cell, index: u32) -> Cell {
        self.heap.get(node.child(index))
    }

    #[inline(always)]
    pub(crate) fn header(&self, node: Cell) -> Header {
        Header(self.heap.get(node.address()))
    }

    /// The children of a node, from the one at `first`.
    #[inline(always)]
    pub(crate) fn children(&self, node: Cell, first: u32) -> impl DoubleEndedIterator<Item = Cell> {
        (first..self.header(node).arity()).map(move |index| self.child(node, index))
    }

    #[inline(always)]
    pub(crate) fn summary(&self, term: Cell) -> Summary {
        if term.is_variable() {
            Summary::of_variable(term.symbol())
        } else if term.is(Tag::Name) && term.address() == 0 {
            Summary::of_name(term.symbol())
        } else {
            self.header(term).summary()
        }
    }

    /// Follows bound variables. An unbound one keeps its fresh mark.
    #[inline(always)]
    pub(crate) fn dereference(&self, mut term: Cell) -> Cell {
        while term.is_variable() {
            let value = self.heap.get(term.address());
            if value == term.shared() {
                break;
            }
            term = value;
        }
        term
    }

    /// Follows bound variables and reduced applications, without reducing any.
    #[inline(always)]
    fn follow(&self, mut term: Cell) -> Cell {
        loop {
            term = self.dereference(term);
            if !term.is(Tag::Application) || self.child(term, REDUCT) == Cell::NIL {
                return term;
            }
            term = self.child(term, REDUCT);
        }
    }

    #[inline(always)]
    fn is_deferred(&self, term: Cell) -> bool {
        term.key() == reduce::APPLICATION && self.child(term, FIRST_ARGUMENT) == DEFERRED
    }

    /// Binds an unbound variable, with no check and without waking anything.
    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Cell, value: Cell) {
        debug_assert!(variable.is_variable() && self.is_unbound(variable.shared()));
        debug_assert!(!value.is_fresh(), "the fresh mark never enters the heap");
        let address = variable.address();
        self.heap.set(address, value);
        if address < self.boundary {
            self.trail.push(Undo { address, old: variable.shared() });
        }
    }

    /// Changes a cell until the search backtracks.
    #[inline(always)]
    fn overwrite(&mut self, address: u32, cell: Cell) {
        debug_assert!(!self.is_static(address), "other searches rely on static cells");
        if address < self.boundary {
            self.trail.push(Undo { address, old: self.heap.get(address) });
        }
        self.heap.set(address, cell);
    }

    #[inline(always)]
    pub(crate) fn undo_to(&mut self, length: u32) {
        debug_assert!(length as usize <= self.trail.len());
        self.tentative.forget_from(length as usize);
        while self.trail.len() > length as usize
            && let Some(undo) = self.trail.pop()
        {
            self.heap.set(undo.address, undo.old);
        }
    }
}
