//! The bytecode of a program, compiled as searches come to need it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lfvm_bytecode_format::{Code, Entry, Optimizations};
use lfvm_compiler::lf::{Goal, Moment, Signature, Store};
use lfvm_compiler::lower::Lowerer;
use lfvm_compiler::source::Diagnostic;

/// One way to compile a signature.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Flavor {
    pub optimizations: Optimizations,
    pub with_proofs: bool,
}

impl Flavor {
    fn suits(self, shipped: &Code) -> bool {
        !self.with_proofs && shipped.optimizations == self.optimizations
    }
}

/// A goal ready to run.
pub(crate) struct Compiled {
    pub code: Arc<Code>,
    pub entry: Entry,
}

#[derive(Default)]
pub(crate) struct Lowering(Mutex<State>);

#[derive(Default)]
struct State {
    /// The code of a `.lfo`: the whole signature, without proofs. The first new goal that it suits
    /// takes it over and appends to it, which saves a copy.
    shipped: Option<Arc<Code>>,
    lowerers: Vec<(Flavor, Lowerer)>,
}

impl State {
    fn lowerer(&mut self, flavor: Flavor) -> &mut Lowerer {
        let Self { shipped, lowerers } = self;
        let index = lowerers.iter().position(|(other, _)| *other == flavor).unwrap_or_else(|| {
            let lowerer = match shipped.take_if(|code| flavor.suits(code)) {
                Some(code) => Lowerer::resume(Arc::unwrap_or_clone(code)),
                None => Lowerer::new(flavor.optimizations, flavor.with_proofs),
            };
            lowerers.push((flavor, lowerer));
            lowerers.len() - 1
        });
        &mut lowerers[index].1
    }
}

fn compile(lowerer: &mut Lowerer, store: &mut Store, goal: &Goal) -> Result<Compiled, Diagnostic> {
    let entry = lowerer.goal(store, goal)?;
    Ok(Compiled { code: lowerer.code().clone(), entry })
}

impl Lowering {
    pub fn new(shipped: Option<Code>) -> Self {
        Self(Mutex::new(State { shipped: shipped.map(Arc::new), lowerers: Vec::new() }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// To be called before the signature grows, when the shipped code stops being all of it.
    pub fn forget_shipped(&mut self) {
        self.state().shipped = None;
    }

    /// Forgets the code that depends on the declarations from `moment` on.
    pub fn rollback(&mut self, _moment: Moment) {
        *self = Self::default();
    }

    fn shipped(&self, flavor: Flavor) -> Option<Arc<Code>> {
        self.state().shipped.clone().filter(|code| flavor.suits(code))
    }

    /// The shipped code for one of the signature's queries.
    pub fn shipped_query(&self, index: usize, flavor: Flavor) -> Option<Compiled> {
        let code = self.shipped(flavor)?;
        Some(Compiled { entry: code.queries.get(index)?.clone(), code })
    }

    /// Compiles a goal, and whichever of the families that it reaches are not compiled yet.
    pub fn goal(
        &self,
        store: &mut Store,
        goal: &Goal,
        flavor: Flavor,
    ) -> Result<Compiled, Diagnostic> {
        compile(self.state().lowerer(flavor), store, goal)
    }

    /// Like [`Lowering::goal`], into a copy of the code, so that nothing of the goal outlasts it.
    pub fn passing_goal(
        &self,
        store: &mut Store,
        goal: &Goal,
        flavor: Flavor,
    ) -> Result<Compiled, Diagnostic> {
        let mut copy = self.state().lowerer(flavor).clone();
        compile(&mut copy, store, goal)
    }

    /// Every family and query. It does not depend on which searches have run.
    pub fn whole_program(
        &self,
        signature: &Signature,
        optimizations: Optimizations,
    ) -> Result<Arc<Code>, Diagnostic> {
        if let Some(code) = self.shipped(Flavor { optimizations, with_proofs: false }) {
            return Ok(code);
        }
        let mut lowerer = Lowerer::new(optimizations, false);
        lowerer.whole_program(signature)?;
        Ok(lowerer.code().clone())
    }
}
