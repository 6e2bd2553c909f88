//! From a call to its first candidate.

use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::{Cell, Key, Step, Tag};

use super::{Member, Piece, Site, Translator};
use crate::link::{Branch, Root, Switch};
use crate::machine::native::Placement;
use crate::machine::native::executable::Helper;
use crate::machine::native::layout::{self, field};
use crate::machine::native::region::Protocol;
use crate::machine::native::usage::Arguments;

/// Up to this many cases are compared in turn, and more are halved first.
const FEW_CASES: usize = 4;

impl Translator<'_, '_> {
    /// The blocks that a call of a member goes to if it has no holes to pass, and the interpreter's
    /// choice of a candidate.
    pub(super) fn family(&mut self, member: usize) {
        let Member { source, entry, choose, .. } = self.members[member];
        let arguments = (0..source.unit.family.arity).collect();
        self.label(Site::start(member), false);
        self.emit.load_registers(&arguments);
        self.emit.jump(entry, &[]);

        self.emit.start(choose);
        self.emit.store_registers(&arguments);
        let base = self.emit.base(member);
        let outcome = self.emit.call(Helper::Choose, base);
        self.emit.jump(self.resume, &[outcome]);

        self.emit.start(entry);
        let other = self.piece(Piece::Index(member, Arguments::NONE));
        self.emit.require_outputs(source.usage.outputs, other);
        self.go_to(Piece::Index(member, source.usage.outputs));
    }

    pub(super) fn index(&mut self, member: usize) {
        let Member { source, choose, .. } = self.members[member];
        self.emit.facts.inputs.extend(source.usage.inputs.registers());
        let (slow, facts) = (self.emit.cold_block(), self.emit.facts.clone());
        if source.protocol == Protocol::Assumed {
            self.rule_out_assumptions(member, slow);
        }
        match &source.unit.index.root {
            _ if source.protocol == Protocol::Special => self.emit.jump(slow, &[]),
            Root::Switch(switch) => self.switch(member, switch, slow),
            Root::Leaf(branch) => self.branch(member, branch, slow),
        }
        let [] = self.emit.join(slow);
        self.emit.facts = facts;
        self.emit.materialize(|_| true);
        self.emit.jump(choose, &[]);
    }

    /// Goes on if none is in scope, or if the first argument is a declared constant and they are all
    /// about parameters.
    fn rule_out_assumptions(&mut self, member: usize, slow: Block) {
        let (first, emit) = (self.unit(member).indexed[0], &mut self.emit);
        let (assumptions, done) = (emit.get(layout::ASSUMPTIONS), emit.block());
        let has_none = emit.equals(assumptions, Cell::NIL.0);
        let Some(first) = first.filter(|&it| !emit.is_hole(it)) else {
            return emit.require(has_none, slow);
        };
        emit.divert_if(has_none, done);
        let term = emit.register(first);
        let term = emit.dereference(term);
        emit.set_register(first, term);
        let is_constant =
            emit.has_bits(term, Cell::TAG | Cell::CONSTRUCTED.0, Tag::Constant as u64);
        emit.require(is_constant, slow);
        let (placement, unnamed) = (emit.placement(member), emit.get(layout::UNNAMED));
        let own = emit.read(placement, field!(Placement, assumed));
        let may_match = emit.ins().band(own, unnamed);
        emit.ins().brif(may_match, slow, &[], done, &[]);
        let [] = emit.join(done);
    }

    fn switch(&mut self, member: usize, switch: &Switch, slow: Block) {
        if self.emit.is_hole(switch.from) {
            return self.branch(member, &switch.flexible, slow);
        }
        let (emit, tree) = (&mut self.emit, &self.members[member].source.unit.index);
        let mut term = emit.register(switch.from);
        if let Some(index) = switch.argument.checked_sub(1) {
            term = emit.child(term, index.into());
        }
        let (again, [no_case, rigid]) = (emit.block_with(1), [(); 2].map(|()| emit.block()));
        let is_input = emit.facts.inputs.contains(&switch.from);
        let unbound = (!is_input).then(|| emit.block());
        emit.facts.inputs.extend(is_input.then_some(switch.to));
        emit.jump(again, &[term]);
        let [term] = emit.start_with(again);
        emit.set_register(switch.to, term);
        let mut cases = Vec::from_iter(tree.cases(switch).map(|it| (it.key, emit.block(), it)));
        cases.sort_unstable_by_key(|it| it.0);
        self.cases(term, &Vec::from_iter(cases.iter().map(|it| (it.0, it.1))), no_case);

        let emit = &mut self.emit;
        let [] = emit.join(no_case);
        let is_variable = emit.is_variable(term);
        emit.require(is_variable, rigid);
        let (content, is_unbound) = emit.content(term);
        emit.require_or(is_unbound, again, &[content]);
        emit.seal(again);
        emit.jump(unbound.unwrap_or(slow), &[]);

        // An application has to be reduced, and a definition unfolded.
        let [] = emit.join(rigid);
        let is_constructed = emit.is_constructed(term);
        emit.require(is_constructed, slow);
        self.branch(member, &switch.otherwise, slow);
        for (block, branch) in
            cases.into_iter().map(|it| (it.1, it.2)).chain(unbound.map(|it| (it, &switch.flexible)))
        {
            let [] = self.emit.join(block);
            self.branch(member, branch, slow);
        }
    }

    /// The keys ascend.
    fn cases(&mut self, term: Value, cases: &[(Key, Block)], no_case: Block) {
        if cases.len() > FEW_CASES {
            let ((low, high), upper) = (cases.split_at(cases.len() / 2), self.emit.block());
            let key = self.emit.ins().band_imm(term, i64::from(u32::MAX));
            let bound = self.emit.constant(high[0].0.0.into());
            let is_low = self.emit.is_below(key, bound);
            self.emit.require(is_low, upper);
            self.cases(term, low, no_case);
            let [] = self.emit.join(upper);
            return self.cases(term, high, no_case);
        }
        for &(key, block) in cases {
            let is_case = self.emit.has_key(term, key);
            self.emit.divert_if(is_case, block);
        }
        self.emit.jump(no_case, &[]);
    }

    /// It leaves the facts as they were.
    fn branch(&mut self, member: usize, branch: &Branch, slow: Block) {
        let (tree, facts) = (&self.unit(member).index, self.emit.facts.clone());
        match branch.target.step() {
            Step::Fail => self.emit.jump(self.fail, &[]),
            Step::Switch(next) => self.switch(member, &tree.switches[next as usize], slow),
            Step::Alternatives(_) if self.has_proofs => self.emit.jump(slow, &[]),
            Step::Alternatives(first) => {
                self.emit.materialize(|_| true);
                let choice = self.piece(Piece::Choice(member, first));
                self.emit.jump(choice, &[]);
            }
            Step::Clause(start) => {
                self.enter_clause(Site { member, offset: start + branch.skip }, branch)
            }
        }
        self.emit.facts = facts;
    }

    fn enter_clause(&mut self, site: Site, branch: &Branch) {
        let (emit, live) = (&mut self.emit, &self.members[site.member].live[site.offset as usize]);
        emit.materialize(|it| !live.contains(&it) || branch.arguments.contains(&it));
        if branch.skip > 0 {
            let node = emit.register(branch.term);
            for (index, &register) in
                branch.arguments.iter().enumerate().filter(|it| live.contains(it.1))
            {
                let child = emit.child(node, index);
                emit.set_register(register, child);
            }
        }
        self.continue_at(site);
    }
}
