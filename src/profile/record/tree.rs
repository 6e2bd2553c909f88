//! The call tree, with recursion folded: a call of a family that is already on the stack goes back
//! to that node. Families and their rules alternate on the way down.
//!
//! Work is counted at the node that does it, and added up by family and by rule only at the end.

use lfvm_bytecode_format::Map;

use super::cost::Cost;

/// Beyond these, a stack starts again from the root.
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
    pub own: Cost,
    pub tries: u64,
    pub exits: u64,
}

impl Node {
    fn new(label: Label, parent: u32, depth: u32) -> Self {
        Self { label, parent, depth, own: Cost::default(), tries: 0, exits: 0 }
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

    /// The node that it gives has the label. A rule must descend from its family.
    pub fn descend(&mut self, from: u32, label: Label) -> u32 {
        self.edges.get(&(from, label)).copied().unwrap_or_else(|| self.add_edge(from, label))
    }

    #[cold]
    fn add_edge(&mut self, from: u32, label: Label) -> u32 {
        let node = |number: u32| &self.nodes[number as usize];
        let mut upwards =
            std::iter::successors(Some(from), |&it| (it != Self::ROOT).then(|| node(it).parent));
        let Node { label: above, depth, .. } = *node(from);
        let is_full = depth >= MOST_DEPTH || self.nodes.len() >= MOST_NODES;
        let to = match (upwards.find(|&it| node(it).label == label), label) {
            (Some(ancestor), _) => ancestor,
            (None, Label::Family(_)) if is_full && depth > 0 => {
                return self.descend(Self::ROOT, label);
            }
            (None, Label::Rule(_)) if is_full && depth > 1 => {
                let family = self.descend(Self::ROOT, above);
                return self.descend(family, label);
            }
            (None, _) => {
                self.nodes.push(Node::new(label, from, depth + 1));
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
    fn a_stack_that_is_too_deep_starts_again() {
        let (mut tree, mut at) = (Tree::default(), Tree::ROOT);
        for label in (0..1000).flat_map(|it| [Label::Family(it), Label::Rule(it)]) {
            at = tree.descend(at, label);
            assert_eq!(tree.nodes[at as usize].label, label);
        }
        assert_eq!(tree.nodes.iter().map(|it| it.depth).max(), Some(MOST_DEPTH));
    }

    #[test]
    fn a_full_tree_grows_by_one_node_for_each_family_and_rule() {
        let mut tree = Tree::default();
        for (caller, callee) in (0..300).flat_map(|caller| (0..300).map(move |it| (caller, it))) {
            let path = [caller, callee].map(|it| [Label::Family(it), Label::Rule(it)]).concat();
            let end = path.into_iter().fold(Tree::ROOT, |at, it| tree.descend(at, it));
            assert_eq!(tree.nodes[end as usize].label, Label::Rule(callee));
        }
        assert!(tree.nodes.len() <= MOST_NODES + 2 * 300);
    }
}
