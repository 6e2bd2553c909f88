//! A unit's index, laid out for speed.
//!
//! A branch that leads to one clause has usually just seen the constant that the clause starts by
//! matching. It then loads that constant's arguments itself, and enters the clause past the match.

use lfvm_bytecode_format::{Code, Index, Instruction, Key, Register, Step, Target};

/// No instruction uses this register.
const UNUSED: Register = Register::MAX;

/// Up to this many cases are compared in turn: a processor predicts a comparison, but has to wait
/// for a table.
const FEW: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub(crate) key: Key,
    /// A switch here is an index into [`Tree::switches`].
    pub(crate) target: Target,
    /// If the target is a clause: how many of its instructions to skip, once the arguments of
    /// `term` are in `arguments`.
    pub(crate) skip: u32,
    pub(crate) term: Register,
    pub(crate) arguments: [Register; 3],
}

impl Branch {
    pub(crate) const FAIL: Self =
        Self { key: Key::ANY, target: Target::FAIL, skip: 0, term: UNUSED, arguments: [UNUSED; 3] };

    /// A branch that skips nothing.
    fn plain(target: Target) -> Self {
        Self { target, ..Self::FAIL }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub(crate) from: Register,
    pub(crate) argument: u16,
    pub(crate) to: Register,
    /// The cases, if they are few.
    few: [Branch; FEW],
    /// Otherwise they form a hash table, which starts here in [`Tree::branches`].
    table: u32,
    /// One less than the size of the table, or 0 if there is none.
    mask: u32,
    pub(crate) otherwise: Branch,
    pub(crate) flexible: Branch,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Root {
    Switch(Switch),
    Leaf(Branch),
}

#[derive(Debug)]
pub(crate) struct Tree {
    pub(crate) root: Root,
    pub(crate) switches: Vec<Switch>,
    branches: Vec<Branch>,
    /// As [`Index::alternatives`].
    pub(crate) alternatives: Vec<u32>,
}

/// What a [`Tree`] is made from.
#[derive(Clone, Copy)]
struct Source<'s> {
    code: &'s Code,
    index: &'s Index,
    fuses: bool,
}

#[cfg(native)]
impl Tree {
    pub(crate) fn cases<'t>(&'t self, switch: &'t Switch) -> impl Iterator<Item = &'t Branch> {
        let size = if switch.mask == 0 { 0 } else { switch.mask as usize + 1 };
        let table = &self.branches[switch.table as usize..][..size];
        switch.few.iter().chain(table).filter(|branch| branch.key != Key::ANY)
    }

    /// The instructions at which its branches enter clauses, some of them more than once.
    pub(crate) fn shortcuts(&self) -> impl Iterator<Item = u32> {
        let root = if let Root::Switch(root) = &self.root { Some(root) } else { None };
        let branches = self
            .switches
            .iter()
            .chain(root)
            .flat_map(|switch| self.cases(switch).chain([&switch.otherwise, &switch.flexible]));
        branches.filter_map(|branch| match branch.target.step() {
            Step::Clause(entry) => Some(entry + branch.skip),
            _ => None,
        })
    }

    /// A measure of its size.
    pub(crate) fn branch_count(&self) -> usize {
        2 * self.switches.len() + self.branches.len() / 2 + self.alternatives.len()
    }
}

impl Tree {
    /// A branch skips a clause's first match only if the tree `fuses`.
    pub(crate) fn new(code: &Code, index: Index, fuses: bool) -> Self {
        let (switches, branches, alternatives) = Default::default();
        let mut tree = Self { root: Root::Leaf(Branch::FAIL), switches, branches, alternatives };
        let source = Source { code, index: &index, fuses };
        tree.root = match index.root.step() {
            Step::Switch(number) => Root::Switch(tree.switch(source, number, &[])),
            _ => Root::Leaf(tree.branch(source, index.root, &[])),
        };
        Self { alternatives: index.alternatives, ..tree }
    }

    /// The branch for a rigid term, unless a definition is at its head.
    #[inline(always)]
    pub(crate) fn case<'a>(&'a self, switch: &'a Switch, key: Key) -> Option<&'a Branch> {
        if let Some(branch) = switch.few.iter().find(|branch| branch.key == key) {
            return Some(branch);
        }
        if switch.mask > 0 {
            let branch = &self.branches[self.slot(switch, key)];
            if branch.key == key {
                return Some(branch);
            }
        }
        (!key.is_defined()).then_some(&switch.otherwise)
    }

    /// The slot with that key, or the empty one where it belongs. Constructors that were declared
    /// together never collide, and triangular steps reach every slot.
    #[inline(always)]
    fn slot(&self, switch: &Switch, key: Key) -> usize {
        let (mut offset, mut step) = (key.symbol(), 0);
        loop {
            offset = (offset + step) & switch.mask;
            let slot = switch.table as usize + offset as usize;
            if self.branches[slot].key == key || self.branches[slot].key == Key::ANY {
                return slot;
            }
            step += 1;
        }
    }

    /// `known` has the arguments whose heads the path to here has seen.
    fn switch(&mut self, source: Source, number: u32, known: &[(Register, Key)]) -> Switch {
        let original = source.index.switches[number as usize];
        let cases = &source.index.cases[original.cases()];
        let is_few = cases.len() <= FEW;
        let size = if is_few { 0 } else { (2 * cases.len()).next_power_of_two() };
        let [otherwise, flexible] =
            [original.otherwise, original.flexible].map(|it| self.branch(source, it, known));
        let mut switch = Switch {
            from: original.from,
            argument: original.argument,
            to: original.to,
            few: [Branch::FAIL; FEW],
            table: self.branches.len() as u32,
            mask: size.saturating_sub(1) as u32,
            otherwise,
            flexible,
        };
        self.branches.resize(self.branches.len() + size, Branch::FAIL);
        let mut known = [known, &[(original.to, Key::ANY)]].concat();
        let seen = known.len() - 1;
        for (position, case) in cases.iter().enumerate() {
            known[seen].1 = case.key;
            let branch = Branch { key: case.key, ..self.branch(source, case.target, &known) };
            if is_few {
                switch.few[position] = branch;
            } else {
                let slot = self.slot(&switch, case.key);
                self.branches[slot] = branch;
            }
        }
        switch
    }

    fn branch(&mut self, source: Source, target: Target, known: &[(Register, Key)]) -> Branch {
        let (code, plain) = (source.code, Branch::plain(target));
        match target.step() {
            Step::Switch(index) => {
                let switch = self.switch(source, index, known);
                self.switches.push(switch);
                Branch {
                    target: Target::new(Step::Switch(self.switches.len() as u32 - 1)),
                    ..plain
                }
            }
            Step::Clause(entry) if source.fuses => {
                let implied = code.clause_at(entry).map_or(0, |clause| clause.implied);
                let (key, term, arguments) = match code.instructions[(entry + implied) as usize] {
                    Instruction::Get0 { key, term } => (key, term, [UNUSED; 3]),
                    Instruction::Get1 { key, term, a } => (key, term, [a.0, UNUSED, UNUSED]),
                    Instruction::Get2 { key, term, a, b } => (key, term, [a.0, b.0, UNUSED]),
                    Instruction::Get3 { key, term, a, b, c } => (key, term, [a.0, b.0, c.0]),
                    _ => return plain,
                };
                if known.contains(&(term.0, key)) {
                    Branch { skip: implied + 1, term: term.0, arguments, ..plain }
                } else {
                    plain
                }
            }
            _ => plain,
        }
    }
}
