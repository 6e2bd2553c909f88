//! Printing the goals on a search's path in the terms of the source.

use lfvm_bytecode_format::Optimization;
use lfvm_bytecode_format::answer::Rule;
use lfvm_compiler::lf::ConstId;
use lfvm_compiler::readback::sketch::{GoalContext, Sketcher, Style};
use lfvm_compiler::source::visible;
use lfvm_vm::{AddressSpace, Candidate, Stop, View};

use crate::Location;
use crate::search::Problem;

/// A clause of the signature, or the query.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    /// `None` for the query.
    pub name: Option<String>,
    pub location: Location,
}

impl Declaration {
    /// The declaration whose text has the candidate in it. The query's goal comes from none.
    pub fn of(problem: &Problem, code: &AddressSpace, candidate: Option<Candidate>) -> Self {
        let constant = candidate.and_then(|candidate| match candidate {
            Candidate::Clause(constant) => Some(constant),
            Candidate::Assumption { code: id, .. } => code.assumption(id).owner,
        });
        let signature = &problem.program.signature;
        let span = constant.map_or(problem.goal.span, |id| signature.constant(ConstId(id)).span);
        Self {
            name: constant.map(|id| signature.name_of(ConstId(id)).to_owned()),
            location: Location::new(problem.sources.file(span.file), span.start),
        }
    }
}

impl std::fmt::Display for Declaration {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (file, line) = (visible::line(&self.location.file), self.location.line);
        write!(f, "{} at {file}:{line}", self.name.as_deref().unwrap_or("the query"))
    }
}

/// Holds the typed context of a path of goals, which the machine lacks, and prints its last one.
pub(crate) struct GoalPrinter {
    context: GoalContext,
    style: Style,
    /// The first id that was free at the last port.
    first_new: u32,
    collections: u64,
}

impl GoalPrinter {
    /// Shows about `size` symbols of each argument.
    pub fn new(problem: &Problem, view: &View, unfold: bool, size: usize) -> Self {
        let first = view.variable_ids().start;
        let erased = view.code().optimizations.has(Optimization::Erasure);
        Self {
            context: GoalContext::new(&problem.goal, first),
            style: Style { erased, unfold, size },
            first_new: view.variable_ids().end,
            collections: 0,
        }
    }

    /// Keeps each name with its variable. To be called at every port that follows a sketch.
    pub fn catch_up(&mut self, view: &View) {
        let collections = view.counts().collections;
        let has_moved = std::mem::replace(&mut self.collections, collections) != collections;
        let first_stale = if has_moved { 0 } else { view.variable_ids().end };
        self.context.forget_variables(first_stale);
        // The machine replaces a variable to narrow its scope, or to make an equation wait on it.
        // Backtracking frees such a new variable when it undoes the binding.
        let first_new = std::mem::replace(&mut self.first_new, view.variable_ids().end);
        if self.first_new > first_new {
            self.context
                .follow_replacements(|id| view.representative(id).filter(|&it| it >= first_new));
        }
    }

    /// To be called when a consumer is resumed, which makes all variables anew.
    pub fn forget_variables(&mut self) {
        self.context.forget_all_variables();
    }

    /// Extends the context by what the goal of the view has in scope.
    pub fn enter(&mut self, problem: &Problem, view: &View) {
        let rule = match view.parent().and_then(|parent| parent.candidate) {
            None => return self.context.enter_query(&problem.store, &problem.goal),
            Some(Candidate::Clause(constant)) => Rule::Constant(constant),
            Some(Candidate::Assumption { position, .. }) => Rule::Assumption(position),
        };
        self.context.enter_premise(&problem.store, rule, view.goal().premise);
    }

    pub fn leave(&mut self) {
        self.context.leave();
    }

    /// The goal of the view, as it is now.
    pub fn goal(&mut self, problem: &Problem, view: &mut View) -> Result<String, Stop> {
        let family = ConstId(view.goal().family.0);
        let arguments = view.arguments()?;
        Ok(self.sketcher(problem, view).atom(family, &arguments))
    }

    /// The name and the type of a parameter in scope.
    pub fn parameter(
        &mut self,
        problem: &Problem,
        view: &View,
        level: u32,
    ) -> Option<(String, String)> {
        self.sketcher(problem, view).parameter(level)
    }

    /// An assumption in scope, as it is now.
    pub fn assumption(
        &mut self,
        problem: &Problem,
        view: &mut View,
        position: u32,
    ) -> Result<Option<String>, Stop> {
        Ok(view.assumption(position)?.and_then(|(id, values)| {
            let levels = &view.code().assumption(id).captured;
            self.sketcher(problem, view).assumption(position, levels, &values)
        }))
    }

    fn sketcher<'k, 'p>(&'k mut self, problem: &'k Problem<'p>, view: &View) -> Sketcher<'k, 'p> {
        self.context.locate_query(|id| view.representative(id));
        Sketcher::new(&problem.store, &problem.goal, &mut self.context, self.style)
    }
}
