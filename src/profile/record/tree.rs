//! The call tree, with recursion folded: a call of a family that is already on the stack goes back
//! to that node. Families and their rules alternate on the way down.

use lfvm_bytecode_format::Map;

/// Beyond these, work is charged to the caller.
const MOST_NODES: usize = 50_000;
const MOST_DEPTH: u32 = 128;

/// A number in one of the counters' tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Root,
    Family(u32),
    Rule(u32),
}

/// The weights are a node's own, without its children's.
#[derive(Debug)]
pub struct Node {
    pub label: Label,
    pub parent: u32,
    depth: u32,
    pub nanoseconds: u64,
    pub heap_cells: u64,
    pub tries: u64,
}

impl Node {
    fn new(label: Label, parent: u32, depth: u32) -> Self {
        Self { label, parent, depth, nanoseconds: 0, heap_cells: 0, tries: 0 }
    }
}

#[derive(Debug)]
pub struct Tree {
    /// Each after its parent.
    pub nodes: Vec<Node>,
    edges: Map<(u32, Label), u32>,
}

impl Default for Tree {
    fn default() -> Self {
        Self { nodes: vec![Node::new(Label::Root, Self::ROOT, 0)], edges: Map::default() }
    }
}

impl Tree {
    pub const ROOT: u32 = 0;

    pub fn descend(&mut self, from: u32, label: Label) -> u32 {
        self.edges.get(&(from, label)).copied().unwrap_or_else(|| self.add_edge(from, label))
    }

    #[cold]
    fn add_edge(&mut self, from: u32, label: Label) -> u32 {
        let node = |number: u32| &self.nodes[number as usize];
        let mut upwards =
            std::iter::successors(Some(from), |&it| (it != Self::ROOT).then(|| node(it).parent));
        let depth = node(from).depth + 1;
        let to = match upwards.find(|&it| node(it).label == label) {
            Some(ancestor) => ancestor,
            None if depth > MOST_DEPTH || self.nodes.len() == MOST_NODES => return from,
            None => {
                self.nodes.push(Node::new(label, from, depth));
                self.nodes.len() as u32 - 1
            }
        };
        self.edges.insert((from, label), to);
        to
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mutual_recursion_goes_round_in_the_tree() {
        let mut tree = Tree::default();
        let cycle = [Label::Family(0), Label::Rule(0), Label::Family(1), Label::Rule(1)];
        let end = cycle.repeat(100).into_iter().fold(Tree::ROOT, |at, it| tree.descend(at, it));
        assert_eq!((tree.nodes.len(), end), (5, 4));
    }

    #[test]
    fn depth_is_bounded() {
        let mut tree = Tree::default();
        let end = (0..1000).map(Label::Family).fold(Tree::ROOT, |at, it| tree.descend(at, it));
        assert_eq!(end, MOST_DEPTH);
    }
}
