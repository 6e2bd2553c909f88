//! The bytecode of a program, compiled as searches come to need it.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

use lfvm_bytecode_format::{Code, Entry, Optimizations};
use lfvm_compiler::lf::{Goal, Signature, Store};
use lfvm_compiler::lower::Lowerer;
use lfvm_compiler::source::Diagnostic;

/// One way to compile a signature.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Flavor {
    pub optimizations: Optimizations,
    pub with_proofs: bool,
}

/// A goal ready to run.
pub(crate) struct Compiled<'p> {
    pub code: Arc<Code>,
    pub entry: Cow<'p, Entry>,
}

#[derive(Default)]
pub(crate) struct Lowering {
    /// The code of a `.lfo`: the whole signature, without proofs.
    shipped: Option<Arc<Code>>,
    lowerers: Mutex<Vec<(Flavor, Lowerer)>>,
}

impl Lowering {
    pub fn new(shipped: Option<Code>) -> Self {
        Self { shipped: shipped.map(Arc::new), lowerers: Mutex::default() }
    }

    /// To be called before the signature grows, when the shipped code stops being all of it.
    pub fn forget_shipped(&mut self) {
        self.shipped = None;
    }

    fn shipped(&self, flavor: Flavor) -> Option<&Arc<Code>> {
        let suits =
            |code: &&Arc<Code>| !flavor.with_proofs && code.optimizations == flavor.optimizations;
        self.shipped.as_ref().filter(suits)
    }

    /// The shipped code for one of the signature's queries.
    pub fn shipped_query(&self, index: usize, flavor: Flavor) -> Option<Compiled<'_>> {
        let code = self.shipped(flavor)?;
        Some(Compiled { code: code.clone(), entry: Cow::Borrowed(code.queries.get(index)?) })
    }

    /// Compiles a goal, and whichever of the families that it reaches are not compiled yet.
    pub fn goal(
        &self,
        store: &mut Store,
        goal: &Goal,
        flavor: Flavor,
    ) -> Result<Compiled<'_>, Diagnostic> {
        let mut lowerers = self.lowerers.lock().unwrap_or_else(PoisonError::into_inner);
        let index = lowerers.iter().position(|(other, _)| *other == flavor).unwrap_or_else(|| {
            let lowerer = match self.shipped(flavor) {
                Some(code) => Lowerer::resume(Code::clone(code)),
                None => Lowerer::new(flavor.optimizations, flavor.with_proofs),
            };
            lowerers.push((flavor, lowerer));
            lowerers.len() - 1
        });
        let lowerer = &mut lowerers[index].1;
        let entry = Cow::Owned(lowerer.goal(store, goal)?);
        Ok(Compiled { code: lowerer.code().clone(), entry })
    }

    /// Every family and query. It does not depend on which searches have run.
    pub fn whole_program(
        &self,
        signature: &Signature,
        optimizations: Optimizations,
    ) -> Result<Arc<Code>, Diagnostic> {
        if let Some(code) = self.shipped(Flavor { optimizations, with_proofs: false }) {
            return Ok(code.clone());
        }
        let mut lowerer = Lowerer::new(optimizations, false);
        lowerer.whole_program(signature)?;
        Ok(lowerer.code().clone())
    }
}
