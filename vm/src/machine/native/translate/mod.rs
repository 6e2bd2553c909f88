//! From a region's bytecode to one function of Cranelift's.
//!
//! The machine's registers, the heap's top, the frame and the fuel are variables of the function, so
//! they stay in the processor's registers from call to call. A call is a jump. They go back to memory
//! only for a helper, and when the function hands over to the interpreter.
//!
//! A clause has two kinds of code. The *specialized* kind expects each argument to be either an input
//! or one of the [holes](holes) that it was made for. Where it meets anything else it goes over to the
//! *general* kind at the same instruction, for the rest of the head.

mod arithmetic;
mod choices;
mod control;
mod emitter;
mod heap;
mod holes;
mod index;
mod matching;
mod operations;

use std::collections::BTreeSet;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Block, Function, InstBuilder, UserFuncName, Value};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, isa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use lfvm_bytecode_format::{FamilyId, Instruction, Map};

use self::emitter::{Emitter, Facts};
use self::matching::matches;
use super::executable::Helper;
use super::liveness::{Live, live_registers, operands};
use super::region::{Label, Source};
use super::usage::Arguments;
use super::{FAILED, layout};
use crate::link::Unit;
use crate::machine::matching::Argument;

/// The machine code, and its labels in the order of their numbers. The function takes the machine and
/// a label, and gives what a helper does.
pub(super) fn region(sources: &[Source]) -> Option<(Vec<u8>, Vec<Label>)> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    let choices = [
        ("opt_level", "speed"),
        ("enable_verifier", verifies),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ];
    choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
    let target = isa::lookup_by_name("x86_64").ok()?.finish(settings::Flags::new(flags)).ok()?;

    let mut function = Function::with_name_signature(UserFuncName::default(), emitter::signature());
    let mut scratch = FunctionBuilderContext::new();
    let labels = Translator::new(FunctionBuilder::new(&mut function, &mut scratch), sources).run();
    let mut context = Context::for_function(function);
    let compiled = context.compile(&*target, &mut ControlPlane::default());
    debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err());
    Some((compiled.ok()?.code_buffer().to_vec(), labels))
}

/// How many sets of outputs one family is specialized for.
const MOST_VERSIONS: usize = 4;

/// One family of the region.
struct Member<'s> {
    source: &'s Source,
    live: Vec<Live>,
    /// Where a call goes that has no holes to pass, with the arguments in place and the fuel paid.
    entry: Block,
    /// Has the interpreter choose a candidate.
    choose: Block,
    /// Where a clause goes when it is done.
    exit: Block,
    versions: Vec<Arguments>,
}

/// A piece of code that is made once something leads to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Piece {
    /// The index of a member.
    Index(usize, Arguments),
    /// A choice point for some clauses of a member, from this index of its alternatives.
    Choice(usize, u32),
    /// From an instruction to the next call.
    Specialized(Site, Arguments),
    /// One instruction.
    General(Site),
}

/// An instruction of the region.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    member: usize,
    offset: u32,
}

impl Site {
    /// The start of a unit is a lone `Proceed`, so it needs no register.
    fn start(member: usize) -> Self {
        Self { member, offset: 0 }
    }

    fn next(self) -> Self {
        Self { offset: self.offset + 1, ..self }
    }
}

struct Translator<'s, 'f> {
    emit: Emitter<'f>,
    members: Vec<Member<'s>>,
    numbers: Map<FamilyId, usize>,
    pieces: Map<Piece, Block>,
    /// The pieces that are yet to be made.
    pending: Vec<Piece>,
    is_specializing: bool,
    labels: Vec<(Label, Block)>,
    /// Each call that makes a frame, with its callee and the block that a return to it goes to.
    returns: Vec<(Site, usize, Block)>,
    /// Whether the code records proofs. Its choice points are then left to the interpreter.
    has_proofs: bool,
    /// Goes to the label that is its first parameter, or else hands its second to the interpreter.
    dispatch: Block,
    /// Goes on as a helper has said, which is its parameter.
    resume: Block,
    fail: Block,
}

impl<'s, 'f> Translator<'s, 'f> {
    fn new(builder: FunctionBuilder<'f>, sources: &'s [Source]) -> Self {
        let (mut emit, label) = Emitter::new(builder);
        let [dispatch, resume, fail] = [2, 1, 0].map(|count| emit.block_with(count));
        let nowhere = emit.constant(FAILED.into());
        emit.jump(dispatch, &[label, nowhere]);
        let numbers: Map<_, usize> = sources.iter().map(|it| it.unit.family.id).zip(0..).collect();
        let arity = |family| numbers.get(&family).map(|&it| sources[it].unit.family.arity);
        let member = |source: &'s Source| Member {
            source,
            live: live_registers(&source.unit, arity),
            entry: emit.block(),
            exit: emit.block(),
            choose: emit.cold_block(),
            versions: vec![Arguments::NONE, source.usage.outputs],
        };
        let members = sources.iter().map(member).collect();
        let has_proofs = sources.iter().flat_map(|it| &it.unit.code.instructions).any(|it| {
            matches!(it, Instruction::Record { .. } | Instruction::RecordAssumption { .. })
        });
        let (pieces, pending, is_specializing, labels, returns) = Default::default();
        Self {
            emit,
            members,
            numbers,
            pieces,
            pending,
            is_specializing,
            labels,
            returns,
            has_proofs,
            dispatch,
            resume,
            fail,
        }
    }

    fn run(mut self) -> Vec<Label> {
        for member in 0..self.members.len() {
            self.family(member);
            self.labels_in_clauses(member);
        }
        self.translate_pending();
        (0..self.members.len()).for_each(|member| self.retries(member));
        self.translate_pending();
        self.returns();
        self.backtrack();
        self.resumption();
        self.emit.finish();
        self.labels.into_iter().map(|it| it.0).collect()
    }

    fn unit(&self, member: usize) -> &'s Unit {
        &self.members[member].source.unit
    }

    fn piece(&mut self, piece: Piece) -> Block {
        *self.pieces.entry(piece).or_insert_with(|| {
            self.pending.push(piece);
            self.emit.plain_block()
        })
    }

    fn go_to(&mut self, piece: Piece) {
        let block = self.piece(piece);
        self.emit.jump(block, &[]);
    }

    /// Goes on at an instruction. A head without holes has nothing to be specialized for.
    fn continue_at(&mut self, site: Site) {
        let (code, outputs) = (&self.unit(site.member).code, self.emit.outputs());
        let is_general = outputs == Arguments::NONE && matches(code, site.offset);
        self.go_to(if is_general {
            Piece::General(site)
        } else {
            Piece::Specialized(site, outputs)
        });
    }

    /// Starts the block of a new label.
    fn label(&mut self, Site { member, offset }: Site, is_comeback: bool) -> Block {
        let block = self.emit.block();
        self.labels.push((Label { member, offset, is_comeback }, block));
        self.emit.start(block);
        self.emit.facts = Facts::default();
        block
    }

    /// Where the interpreter's choice of a candidate, and a return, can lead.
    fn labels_in_clauses(&mut self, member: usize) {
        let Unit { code, index, .. } = self.unit(member);
        let entries = code
            .clauses
            .iter()
            .map(|it| it.entry)
            .chain(code.assumptions.iter().map(|it| it.entry));
        for offset in BTreeSet::from_iter(entries.clone().chain(index.shortcuts())) {
            self.label(Site { member, offset }, false);
            self.emit.load_registers(&self.members[member].live[offset as usize]);
            self.continue_at(Site { member, offset });
        }
        let offsets = entries.flat_map(|entry| (entry..).take(code.block(entry).len()));
        for offset in BTreeSet::from_iter(offsets) {
            if let call @ Instruction::Call { .. } = code.instructions[offset as usize] {
                self.come_back(Site { member, offset }, call);
            }
        }
    }

    fn translate_pending(&mut self) {
        while let Some(piece) = self.pending.pop() {
            self.translate(piece);
        }
    }

    fn translate(&mut self, piece: Piece) {
        self.emit.start(self.pieces[&piece]);
        self.emit.facts = Facts::default();
        self.is_specializing = !matches!(piece, Piece::General(_));
        match piece {
            Piece::Index(member, outputs) => {
                self.emit.facts.holes.extend(outputs.registers());
                self.index(member);
            }
            Piece::Choice(member, first) => {
                self.push_choice(member, first + 1, self.members[member].choose);
                let offset = self.unit(member).index.alternatives[first as usize];
                self.continue_at(Site { member, offset });
            }
            Piece::Specialized(mut site, outputs) => {
                self.emit.facts.holes.extend(outputs.registers());
                while self.instruction(site) {
                    site = site.next();
                    if self.emit.facts.holes.is_empty()
                        && matches(&self.unit(site.member).code, site.offset)
                    {
                        return self.continue_at(site);
                    }
                }
            }
            Piece::General(site) => {
                if self.instruction(site) {
                    self.continue_at(site.next());
                }
            }
        }
    }

    /// Returns whether the next instruction follows.
    fn instruction(&mut self, site: Site) -> bool {
        use Instruction::{Abstract, Enter, Leave};
        let (code, live) = (&self.unit(site.member).code, &self.members[site.member].live);
        self.emit.materialize(|it| !live[site.offset as usize].contains(&it));
        match code.instructions[site.offset as usize] {
            call @ (Instruction::Call { .. } | Instruction::Execute { .. }) => {
                self.call(site, call)
            }
            Instruction::Proceed => self.emit.jump(self.members[site.member].exit, &[]),
            other => {
                if !(self.is_specializing && self.fill_hole(site, other)) {
                    let (mut reads, _) = operands(code, other);
                    reads.retain(|&it| !Argument::is_only_known(code, other, it));
                    let changes_level =
                        matches!(other, Enter { .. } | Abstract { .. } | Leave { .. });
                    self.emit.materialize(|it| changes_level || reads.contains(&it));
                    self.operation(site, other);
                }
                return true;
            }
        }
        false
    }

    /// Translates the common case of something, and then what it does when it goes to the block that
    /// it is given. That must not come back.
    fn unless(
        &mut self,
        common_case: impl FnOnce(&mut Self, Block),
        other_case: impl FnOnce(&mut Self),
    ) {
        let (other, done, before) =
            (self.emit.cold_block(), self.emit.block(), self.emit.facts.clone());
        common_case(self, other);
        self.emit.jump(done, &[]);
        let after = std::mem::replace(&mut self.emit.facts, before);
        let [] = self.emit.join(other);
        self.emit.in_the_cold(true);
        other_case(self);
        self.emit.in_the_cold(false);
        self.emit.facts = after;
        let [] = self.emit.join(done);
    }

    /// The common case of an instruction, and else its more general code.
    fn guarded(&mut self, site: Site, common_case: impl FnOnce(&mut Self, Block)) {
        self.unless(common_case, |this| {
            if this.is_specializing {
                this.emit.materialize(|_| true);
                return this.go_to(Piece::General(site));
            }
            this.interpret(site);
            this.continue_at(site.next());
        });
    }

    /// Makes sure of room on the heap for an instruction.
    fn reserve(&mut self, site: Site, cells: usize) {
        if self.emit.facts.room < cells {
            self.unless(|this, full| this.emit.require_room(full), |this| this.leave(site));
        }
    }

    fn address(&mut self, site: Site) -> Value {
        let base = self.emit.base(site.member);
        self.emit.ins().iadd_imm(base, i64::from(site.offset))
    }

    /// Hands over to the interpreter before an instruction.
    fn leave(&mut self, site: Site) {
        self.emit.store_registers(&self.members[site.member].live[site.offset as usize]);
        let address = self.address(site);
        self.emit.leave(address);
    }

    /// Has the interpreter run one instruction, and goes on after it.
    fn interpret(&mut self, site: Site) {
        let live = &self.members[site.member].live;
        self.emit.store_registers(&live[site.offset as usize]);
        let address = self.address(site);
        let outcome = self.emit.call(Helper::Interpret, address);
        let is_done = self.emit.is_address(outcome);
        self.emit.require_or(is_done, self.resume, &[outcome]);
        self.emit.load_registers(&self.members[site.member].live[site.offset as usize + 1]);
        self.emit.facts.room = 0;
    }

    /// The blocks that take an outcome, and a label, to the code for it.
    fn resumption(&mut self) {
        let emit = &mut self.emit;
        let [outcome] = emit.start_with(self.resume);
        let has_failed = emit.equals(outcome, FAILED.into());
        emit.divert_if(has_failed, self.fail);
        let label = emit.label_at(outcome, false);
        emit.jump(self.dispatch, &[label, outcome]);

        let [label, outcome] = emit.start_with(self.dispatch);
        let first = emit.get(layout::FIRST_LABEL);
        let (index, foreign) = (emit.ins().isub(label, first), emit.block());
        emit.jump_by(index, self.labels.iter().map(|it| it.1), foreign);
        emit.start(foreign);
        emit.leave(outcome);
    }
}
