//! Posing one conjunct of a goal, and starting a machine on it.

use std::borrow::Cow;

use lfvm_compiler::lf::Store;
use lfvm_compiler::lower::{self, Options};
use lfvm_compiler::readback::{Conjunct, Conjunction};
use lfvm_vm::{Machine, Memory, Spent};

use super::{Problem, allowance};
use crate::{Error, Limits, SearchOptions};

/// One conjunct being searched.
pub(super) struct Run<'p> {
    /// Has the conjunct's own goal.
    pub problem: Problem<'p>,
    pub conjunct: Conjunct,
    pub code: Options,
    /// What the machines of the earlier conjuncts hold.
    pub bytes_below: u64,
}

impl<'p> Run<'p> {
    /// The first conjunct that has no solution, if there is one, of a goal whose last is compiled
    /// as `last` says. The others record proofs, which later ones may mention.
    pub fn pose(
        whole: &Problem<'p>,
        conjunction: &Conjunction<'p>,
        last: Options,
        limits: &Limits,
        spent: Spent,
    ) -> Result<Option<Self>, Error> {
        let mut store = Store::new(whole.store.signature);
        let pose = |store: &mut Store| {
            conjunction.next(store, &whole.goal).map(|it| conjunction.pose(store, &whole.goal, it))
        };
        let posed = allowance::within(limits, spent.time, &mut store, pose)
            .map_err(|stop| whole.stopped_reading(stop, limits))?;
        let Some((conjunct, goal)) = posed else { return Ok(None) };
        let (goal, sources) = (Cow::Owned(goal), whole.sources.clone());
        let with_proofs = last.with_proofs || conjunction.solved() < whole.goal.witnesses.len();
        Ok(Some(Self {
            problem: Problem { store, goal, sources, index: None, ..*whole },
            conjunct,
            code: Options { with_proofs, ..last },
            bytes_below: 0,
        }))
    }

    /// Compiles the goal, and returns what starts a machine on it.
    pub fn compile(
        &mut self,
        options: &SearchOptions,
    ) -> Result<impl FnOnce(Memory) -> Machine + use<'p>, Error> {
        let Problem { program, ref mut store, ref goal, ref sources, index, strategy } =
            self.problem;
        let (lowering, code) = (&program.lowering, self.code);
        let SearchOptions { collect_always, compile_always, .. } = *options;
        let unit = lowering.goal(store, goal, index, code).map_err(|it| it.located(sources))?;
        let Limits { steps, time, interrupt, .. } = options.limits.clone();
        let memory = Some(options.limits.memory_in_force());
        let progress = options.progress.as_ref().map(|it| it.steps.clone());
        let limits = lfvm_vm::Limits { steps, time, memory, interrupt, progress };
        let families = (self.problem.is_in_elf(options))
            .then(|| lower::constructor_families(&program.signature, code));
        Ok(move |memory| {
            let mut machine =
                lowering.with_data(code, |data| Machine::new(memory, data, unit, strategy, limits));
            if let Some(families) = families {
                machine.use_elf(families);
            }
            if collect_always {
                machine.collect_always();
            }
            if compile_always {
                machine.compile_always();
            }
            machine
        })
    }
}
