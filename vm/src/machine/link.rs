//! The program as one query sees it, with its indexes laid out for speed.
//!
//! A branch that leads to one clause has usually just seen the constant that the clause starts by
//! matching. It then loads that constant's arguments itself, and enters the clause past the match.

use std::sync::Arc;

use lfvm_bytecode_format::{Code, Entry, Instruction, Key, Optimization, Register, Step, Target};

use super::Strategy;

/// No instruction uses this register.
const UNUSED: Register = Register::MAX;

/// Up to this many cases are compared in turn: a processor predicts a comparison, but has to wait
/// for a table.
const FEW: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    key: Key,
    /// A switch here is an index into [`Linked::switches`].
    pub(super) target: Target,
    /// If the target is a clause: how many of its instructions to skip, once the arguments of
    /// `term` are in `arguments`.
    pub(super) skip: u32,
    pub(super) term: Register,
    pub(super) arguments: [Register; 3],
}

impl Branch {
    const FAIL: Self =
        Self { key: Key::ANY, target: Target::FAIL, skip: 0, term: UNUSED, arguments: [UNUSED; 3] };

    /// A branch that skips nothing.
    pub(super) fn plain(target: Target) -> Self {
        Self { target, ..Self::FAIL }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Switch {
    pub(super) from: Register,
    pub(super) argument: u16,
    pub(super) to: Register,
    /// The cases, if they are few.
    few: [Branch; FEW],
    /// Otherwise they form a hash table, which starts here in [`Linked::branches`].
    table: u32,
    /// One less than the size of the table, or 0 if there is none.
    mask: u32,
    otherwise: Branch,
    pub(super) flexible: Branch,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Root {
    Switch(Switch),
    Leaf(Branch),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Procedure {
    pub(super) root: Root,
    pub(super) arity: u16,
    pub(super) is_deterministic: bool,
    pub(super) is_tabled: bool,
    /// Whether a call is a matter of the index alone: the family is not deterministic, tabled or
    /// assumed by any goal.
    pub(super) is_plain: bool,
}

#[derive(Debug)]
pub(super) struct Linked {
    pub(super) code: Arc<Code>,
    /// One for each family.
    pub(super) procedures: Vec<Procedure>,
    pub(super) switches: Vec<Switch>,
    branches: Vec<Branch>,
}

impl Linked {
    pub(super) fn new(code: &Arc<Code>, entry: &Entry, strategy: Strategy) -> Self {
        let empty = |arity| Procedure {
            root: Root::Leaf(Branch::FAIL),
            arity,
            is_deterministic: false,
            is_tabled: false,
            is_plain: true,
        };
        let procedures = code.families.iter().map(|family| empty(family.arity)).collect();
        let mut linked =
            Self { code: Arc::clone(code), procedures, switches: Vec::new(), branches: Vec::new() };
        for link in &entry.links {
            let compiled = code.procedures[link.procedure as usize];
            let root = match compiled.root.step() {
                Step::Switch(index) => Root::Switch(linked.switch(code, index, &[])),
                _ => Root::Leaf(linked.branch(code, compiled.root, &[])),
            };
            let procedure = &mut linked.procedures[compiled.family.0 as usize];
            // A commitment would cut off answers that a table is owed.
            let has_tables = strategy != Strategy::DepthFirst;
            let (is_deterministic, is_tabled) =
                (link.is_deterministic && !has_tables, link.is_tabled && has_tables);
            let is_plain = !is_deterministic && !is_tabled;
            *procedure = Procedure { root, is_deterministic, is_tabled, is_plain, ..*procedure };
        }
        for assumption in &code.assumptions {
            linked.procedures[assumption.family.0 as usize].is_plain = false;
        }
        linked
    }

    /// The branch for a rigid term, unless a definition is at its head.
    #[inline(always)]
    pub(super) fn case<'a>(&'a self, switch: &'a Switch, key: Key) -> Option<&'a Branch> {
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
    fn switch(&mut self, code: &Code, index: u32, known: &[(Register, Key)]) -> Switch {
        let source = code.switches[index as usize];
        let cases = &code.cases[source.cases()];
        let is_few = cases.len() <= FEW;
        let size = if is_few { 0 } else { (2 * cases.len()).next_power_of_two() };
        let [otherwise, flexible] =
            [source.otherwise, source.flexible].map(|it| self.branch(code, it, known));
        let mut switch = Switch {
            from: source.from,
            argument: source.argument,
            to: source.to,
            few: [Branch::FAIL; FEW],
            table: self.branches.len() as u32,
            mask: size.saturating_sub(1) as u32,
            otherwise,
            flexible,
        };
        self.branches.resize(self.branches.len() + size, Branch::FAIL);
        let mut known = [known, &[(source.to, Key::ANY)]].concat();
        let seen = known.len() - 1;
        for (position, case) in cases.iter().enumerate() {
            known[seen].1 = case.key;
            let branch = Branch { key: case.key, ..self.branch(code, case.target, &known) };
            if is_few {
                switch.few[position] = branch;
            } else {
                let slot = self.slot(&switch, case.key);
                self.branches[slot] = branch;
            }
        }
        switch
    }

    fn branch(&mut self, code: &Code, target: Target, known: &[(Register, Key)]) -> Branch {
        let plain = Branch::plain(target);
        match target.step() {
            Step::Switch(index) => {
                let switch = self.switch(code, index, known);
                self.switches.push(switch);
                Branch {
                    target: Target::new(Step::Switch(self.switches.len() as u32 - 1)),
                    ..plain
                }
            }
            Step::Clause(entry) if code.optimizations.has(Optimization::Fusion) => {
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
