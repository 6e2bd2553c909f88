//! The closed terms and the definitions of all the units of a program.
//!
//! They lie at the highest addresses, from the top down, so they can grow while a search runs and
//! have the same addresses in every heap. A heap that is used again needs only what is new.
//!
//! The cell before a node is its *label*, or [`Cell::NIL`]. A node with a label is the unfolding of
//! that use of a definition, and an answer shows the label.

use lfvm_bytecode_format::{
    Cell, Code, DefinitionUnit, Header, Instruction, Key, KeySource, Map, Node, Nodes,
    Optimizations, Summary, Tag,
};
use smallvec::{SmallVec, smallvec};

/// A label, a header and the children.
type Record = SmallVec<[Cell; 4]>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    /// A closed term, with a λ for each argument.
    pub(crate) value: Cell,
    /// The declared constant that every use unfolds to.
    pub(crate) head: Key,
}

/// It only grows. A node says nothing of what its constants mean, so it stays good when their
/// numbers are given to others.
#[derive(Debug)]
pub struct Data {
    pub(crate) optimizations: Optimizations,
    /// The cell with the index `i` has the address `!i`.
    pub(crate) cells: Vec<Cell>,
    /// Equal terms share a node, so that the machine often sees their equality at a glance.
    addresses: Map<Record, u32>,
    /// Every definition that was ever linked, with its constant. A later one replaces an earlier.
    pub(crate) history: Vec<(u32, Definition)>,
    /// Those that are in force.
    definitions: Map<u32, Definition>,
}

impl Data {
    pub fn new(optimizations: Optimizations) -> Self {
        let (cells, addresses, history, definitions) = Default::default();
        Self { optimizations, cells, addresses, history, definitions }
    }

    /// About how many words it holds.
    pub fn size(&self) -> usize {
        self.cells.len() + self.history.len()
    }

    pub fn is_defined(&self, constant: u32) -> bool {
        self.definitions.contains_key(&constant)
    }

    /// Links a definition. Those that it uses must be in the data.
    pub fn define(&mut self, DefinitionUnit { constant, value, nodes }: DefinitionUnit) {
        let mut relocator = Relocator::shared(self);
        relocator.nodes(nodes);
        let value = relocator.term(value);
        let mut body = value;
        while body.is(Tag::Lambda) {
            body = relocator.cell(body.child(0));
        }
        let definition = Definition { value, head: self.head(body.key()) };
        self.history.push((constant, definition));
        self.definitions.insert(constant, definition);
    }

    /// No unit that uses the definition may run again.
    pub fn forget(&mut self, constant: u32) {
        self.definitions.remove(&constant);
    }

    fn head(&self, key: Key) -> Key {
        if key.is_defined() { self.definitions[&key.constant_id()].head } else { key }
    }
}

/// Gives the nodes of one unit their addresses.
pub(super) struct Relocator<'d> {
    data: &'d mut Data,
    /// For a goal: where the nodes go that the data lacks, and the address of the first cell there.
    private: Option<(&'d mut Vec<Cell>, u32)>,
    /// What each node has become.
    moved: Vec<Cell>,
    /// What each definition without arguments unfolds to.
    unfolded: Map<Key, Cell>,
}

impl<'d> Relocator<'d> {
    pub(super) fn shared(data: &'d mut Data) -> Self {
        Self { data, private: None, moved: Vec::new(), unfolded: Map::default() }
    }

    pub(super) fn private(data: &'d mut Data, origin: u32, cells: &'d mut Vec<Cell>) -> Self {
        Self { private: Some((cells, origin)), ..Self::shared(data) }
    }

    /// Moves the nodes out of the code, and makes it refer to where they are.
    pub(super) fn code(mut self, code: &mut Code) {
        use Instruction::{GetGround, PutGround};
        self.nodes(std::mem::take(&mut code.nodes));
        for instruction in &mut code.instructions {
            if let GetGround { key, node, .. } | PutGround { key, node, .. } = instruction {
                let term = self.term(key.at(node.0));
                (*key, node.0) = (term.key(), term.address());
            }
        }
        for source in code.assumptions.iter_mut().flat_map(|assumption| &mut assumption.keys) {
            if let KeySource::Fixed(key) = source {
                *key = self.data.head(*key);
            }
        }
    }

    fn nodes(&mut self, Nodes(nodes): Nodes) {
        for node in nodes {
            let moved = match node {
                Node::Plain { key, children } => self.plain(key, &children),
                Node::Unfolded { label, value } => {
                    let [label, value] = [label, value].map(|term| self.term(term));
                    self.labelled(value, label)
                }
            };
            self.moved.push(moved);
        }
    }

    fn term(&mut self, term: Cell) -> Cell {
        if let Some(index) = term.address().checked_sub(1) {
            return self.moved[index as usize];
        } else if !term.key().is_defined() {
            return term;
        } else if let Some(&known) = self.unfolded.get(&term.key()) {
            return known;
        }
        let unfolded = self.labelled(self.data.definitions[&term.key().constant_id()].value, term);
        self.unfolded.insert(term.key(), unfolded);
        unfolded
    }

    fn plain(&mut self, key: Key, children: &[Cell]) -> Cell {
        let (mut record, mut summary): (Record, _) = (smallvec![Cell::NIL; 2], Summary::CLOSED);
        for &child in children {
            let child = self.term(child);
            summary = summary.join(match child.address() {
                0 => Summary::CLOSED.below_head(child.key()),
                address => Header(self.cell(address)).summary(),
            });
            record.push(child);
        }
        record[1] = Header::new(children.len() as u32, summary.below_head(key)).0;
        key.at(self.place(record))
    }

    /// A copy of the top node of `value`, with a label.
    fn labelled(&mut self, value: Cell, label: Cell) -> Cell {
        let header = Header(self.cell(value.address()));
        let children = (0..header.arity()).map(|index| self.cell(value.child(index)));
        let record = [label, header.0].into_iter().chain(children).collect();
        value.key().at(self.place(record))
    }

    /// The address of the record's header.
    fn place(&mut self, record: Record) -> u32 {
        let Data { cells, addresses, .. } = self.data;
        match &mut self.private {
            Some((own, origin)) => addresses.get(&record).copied().unwrap_or_else(|| {
                own.extend_from_slice(&record);
                *origin + (own.len() - record.len()) as u32 + 1
            }),
            None => *addresses.entry(record).or_insert_with_key(|record| {
                cells.extend(record.iter().rev());
                !(cells.len() as u32 - 2)
            }),
        }
    }

    fn cell(&self, address: u32) -> Cell {
        match (self.data.cells.get(!address as usize), &self.private) {
            (Some(&cell), _) => cell,
            (None, Some((own, origin))) if address > 0 => own[(address - origin) as usize],
            (None, _) => Header::ATOM.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn successor(constant: u32, of: Key) -> DefinitionUnit {
        let mut nodes = Nodes::default();
        let value = nodes.add(Node::Plain { key: Key::constant(1), children: vec![of.at(0)] });
        DefinitionUnit { constant, value, nodes }
    }

    #[test]
    fn a_constant_that_is_defined_anew_unfolds_to_its_new_value() {
        let mut data = Data::new(Optimizations::ALL);
        for zero in [Key::constant(0), Key::constant(2)] {
            data.define(successor(5, zero));
            data.define(successor(6, Key::definition(5)));
            let value = data.definitions[&6].value;
            let relocator = Relocator::shared(&mut data);
            let one = relocator.cell(value.child(0));
            assert_eq!(relocator.cell(one.address() - 1), Key::definition(5).at(0));
            assert_eq!(relocator.cell(one.child(0)), zero.at(0));
            [5, 6].into_iter().for_each(|constant| data.forget(constant));
        }
    }
}
