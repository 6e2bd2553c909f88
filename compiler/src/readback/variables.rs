//! The variables that an answer leaves unbound, and their types.
//!
//! An occurrence as a pattern settles a variable's type. Any other gives a guess, and if a later
//! occurrence corrects that, the answer is read again.

use lfvm_bytecode_format::answer::{self, TermId};

use super::terms::Operand;
use super::{Misfit, Reader};
use crate::hash::Map;
use crate::lf::{Binder, Goal, Head, Memo, Node, Solution, Store, Term, Variable};
use crate::stack::deeper;

struct Entry {
    /// The names that the variable is raised over, outermost first.
    names: Vec<u32>,
    classifier: Option<Term>,
    is_settled: bool,
    is_invented: bool,
}

/// The table behind [`Head::Free`].
#[derive(Default)]
pub(super) struct Unbound {
    entries: Vec<Entry>,
    /// The index for each of the machine's ids.
    indices: Map<u32, u32>,
    /// Whether a type has changed after it was used.
    is_revised: bool,
}

impl Unbound {
    pub(super) fn classifier(&self, index: u32) -> Option<Term> {
        self.entries.get(index as usize)?.classifier
    }

    /// The names that the variable with the machine's `id` has been raised over.
    pub(super) fn names(&self, id: u32) -> &[u32] {
        self.indices.get(&id).map_or(&[], |&index| &self.entries[index as usize].names)
    }

    /// Whether another pass is needed. If so, the types found so far become its guesses.
    pub(super) fn reconsider(&mut self) -> bool {
        self.entries.iter_mut().for_each(|entry| entry.is_settled = false);
        std::mem::take(&mut self.is_revised)
    }

    /// A variable that the machine does not have.
    pub(super) fn invent(&mut self, classifier: Term) -> Head {
        let classifier = Some(classifier);
        Head::Free(self.add(Entry {
            names: Vec::new(),
            classifier,
            is_settled: true,
            is_invented: true,
        }))
    }

    fn add(&mut self, entry: Entry) -> u32 {
        self.entries.push(entry);
        self.entries.len() as u32 - 1
    }
}

/// A closed type being built out of types in scope, one binder at a time.
#[derive(Default)]
struct Abstraction {
    binders: Vec<Binder>,
    /// The binder that stands for each level of the scope.
    positions: Map<u32, u32>,
}

impl Abstraction {
    /// Moves a term from under `depth` binders of the scope to under the binders so far, if they
    /// cover all that it mentions.
    fn import(&self, store: &mut Store, term: Term, depth: u32) -> Option<Term> {
        let count = self.binders.len() as u32;
        let mut is_covered = true;
        let mut rename = |index: u32| {
            let position =
                depth.checked_sub(index + 1).and_then(|level| self.positions.get(&level));
            is_covered &= position.is_some();
            position.map_or(0, |position| count - 1 - position)
        };
        let term = rename_loose(store, term, 0, &mut rename, &mut Memo::default());
        is_covered.then_some(term)
    }

    /// Adds a binder for a level, unless its type mentions a level that has none.
    fn add_level(&mut self, store: &mut Store, binder: Binder, level: u32) -> bool {
        let Some(domain) = self.import(store, binder.domain, level) else { return false };
        self.positions.entry(level).or_insert(self.binders.len() as u32);
        self.binders.push(Binder { domain, ..binder });
        true
    }

    fn finish(self, store: &mut Store, target: Term) -> Term {
        self.binders.into_iter().rfold(target, |body, binder| store.pi(binder, body))
    }
}

fn rename_loose(
    store: &mut Store,
    term: Term,
    depth: u32,
    rename: &mut impl FnMut(u32) -> u32,
    memo: &mut Memo,
) -> Term {
    if store.loose(term) <= depth {
        return term;
    }
    memo.cached(term, depth, |memo| {
        let renamed = match store.node(term) {
            Node::App(Head::Bound(index), _) if index >= depth => {
                Some(Head::Bound(rename(index - depth) + depth))
            }
            _ => None,
        };
        let inside =
            |store: &mut Store, term, depth| rename_loose(store, term, depth, rename, memo);
        store.map_node(term, depth, inside, |store, head, arguments| {
            store.app(renamed.unwrap_or(head), arguments)
        })
    })
}

impl Reader<'_, '_> {
    /// Reads the machine's variable `id`, which may mention the names below `ceiling`.
    pub(super) fn read_variable(
        &mut self,
        id: u32,
        ceiling: u32,
        operands: Vec<Operand>,
        expected: Term,
    ) -> Result<Term, Misfit> {
        let index = self.unbound.indices.get(&id).copied().unwrap_or_else(|| {
            let names = self.scope.names_below(ceiling);
            let entry = Entry { names, classifier: None, is_settled: false, is_invented: false };
            let index = self.unbound.add(entry);
            self.unbound.indices.insert(id, index);
            index
        });
        let entry = &self.unbound.entries[index as usize];
        let is_in_scope = entry.names.iter().all(|&name| self.scope.level_of(name).is_some());
        let classifier = match entry.classifier {
            Some(classifier) if entry.is_settled && is_in_scope => classifier,
            _ => self.infer_variable(index, &operands, expected)?,
        };
        let names = self.unbound.entries[index as usize].names.iter();
        let raised = names.filter_map(|&name| self.scope.level_of(name)).map(Operand::Level);
        let operands: Vec<Operand> = raised.chain(operands).collect();
        let arguments = self.read_spine(classifier, operands.into_iter(), expected)?;
        Ok(self.store.app(Head::Free(index), &arguments))
    }

    /// Learns what this occurrence tells about a variable, and returns its type.
    fn infer_variable(
        &mut self,
        index: u32,
        operands: &[Operand],
        expected: Term,
    ) -> Result<Term, Misfit> {
        // A variable depends only on names that are in scope wherever it occurs.
        let mut abstraction = Abstraction::default();
        let entry = &mut self.unbound.entries[index as usize];
        let (earlier, count) = (entry.classifier, entry.names.len());
        entry.names.retain(|&name| {
            let level = self.scope.level_of(name);
            level.is_some_and(|at| abstraction.add_level(self.store, self.scope.binder(at), at))
        });
        let still_valid = earlier.filter(|_| entry.names.len() == count);

        let is_guess_whole = still_valid.is_some_and(|classifier| self.is_known(classifier));
        let depth = self.scope.depth();
        let mut is_pattern = true;
        for &operand in operands {
            let level = self.level_of_operand(operand);
            is_pattern &= level.is_none_or(|at| !abstraction.positions.contains_key(&at));
            if level.is_some_and(|at| abstraction.add_level(self.store, self.scope.binder(at), at))
            {
                continue;
            }
            if let Some(classifier) = still_valid.filter(|_| is_guess_whole) {
                return Ok(classifier);
            }
            is_pattern = false;
            let argument = self.read_operand(operand, self.unknown)?;
            let domain = self.type_of(argument);
            let imported = abstraction.import(self.store, domain, depth);
            let domain = imported.unwrap_or_else(|| self.invent_type(domain));
            abstraction.binders.push(Binder { name: None, domain });
        }
        let imported = abstraction.import(self.store, expected, depth);
        let target = imported.unwrap_or_else(|| self.invent_type(expected));
        let found = abstraction.finish(self.store, target);
        let is_whole = self.is_known(found);
        let is_settled = is_whole && is_pattern && imported.is_some();
        let is_better = is_settled || is_whole && !is_guess_whole;
        let classifier = still_valid.filter(|_| !is_better).unwrap_or(found);
        self.unbound.is_revised |= earlier.is_some_and(|earlier| earlier != classifier);
        let entry = &mut self.unbound.entries[index as usize];
        (entry.classifier, entry.is_settled) = (Some(classifier), is_settled);
        Ok(classifier)
    }

    /// The level of the variable that an operand is, up to η.
    fn level_of_operand(&self, operand: Operand) -> Option<u32> {
        match operand {
            Operand::Answer(id) => self.scope.level_of(self.contract(id)?),
            Operand::Level(level) => Some(level),
        }
    }

    /// The name that a term is an η-expansion of.
    fn contract(&self, mut id: TermId) -> Option<u32> {
        let mut bound = Vec::new();
        loop {
            match self.view(id).ok()? {
                (answer::Head::Lambda(name), &[body]) => {
                    bound.push(name);
                    id = body;
                }
                (answer::Head::Name(name), arguments) if !bound.contains(&name) => {
                    let names =
                        arguments.iter().map(|&argument| deeper(|| self.contract(argument)));
                    let is_expansion =
                        arguments.len() == bound.len() && names.eq(bound.into_iter().map(Some));
                    return is_expansion.then_some(name);
                }
                _ => return None,
            }
        }
    }

    /// Fills in the variables of a solution, each after those that its type mentions.
    pub(super) fn declare_variables(
        &mut self,
        goal: &Goal,
        solution: &mut Solution,
    ) -> Result<(), Misfit> {
        let mut roots = vec![&mut solution.formula];
        roots.extend(solution.bindings.iter_mut().chain(&mut solution.proof));
        roots.extend(solution.constraints.iter_mut().flat_map(|(left, right)| [left, right]));

        let mut order = Order::new(self.unbound.entries.len());
        for index in self.store.free_variables(roots.iter().map(|root| **root)) {
            self.place(index, &mut order)?;
        }
        let mut classifiers: Vec<Term> = order.placed.iter().map(|placed| placed.1).collect();
        if !order.placed.iter().map(|placed| placed.0).eq(0..classifiers.len() as u32) {
            let mut renamed = vec![self.unknown; self.unbound.entries.len()];
            for (new, &(old, _)) in (0..).zip(&order.placed) {
                renamed[old as usize] = self.store.app(Head::Free(new), &[]);
            }
            for term in roots.into_iter().chain(&mut classifiers) {
                *term = self.store.instantiate_free(*term, &renamed);
            }
        }
        for (new, (&(old, _), classifier)) in (0..).zip(order.placed.iter().zip(classifiers)) {
            solution.variables.push(Variable { name: None, classifier });
            if self.unbound.entries[old as usize].is_invented {
                solution.undetermined.push(new);
            }
        }
        name_after_goal(self.store, goal, solution);
        Ok(())
    }

    fn place(&self, index: u32, order: &mut Order) -> Result<(), Misfit> {
        let classifier = self.unbound.classifier(index).ok_or(Misfit("a variable has no type"))?;
        match order.marks[index as usize] {
            Mark::Placed => return Ok(()),
            Mark::Waiting => return Err(Misfit("a variable occurs in its own type")),
            Mark::Unseen => order.marks[index as usize] = Mark::Waiting,
        }
        for earlier in self.store.free_variables([classifier]) {
            deeper(|| self.place(earlier, order))?;
        }
        order.marks[index as usize] = Mark::Placed;
        order.placed.push((index, classifier));
        Ok(())
    }
}

/// Gives each unbound variable the name of the first variable of the goal whose value it is.
pub(super) fn name_after_goal(store: &Store, goal: &Goal, solution: &mut Solution) {
    for (variable, &value) in goal.variables.iter().zip(&solution.bindings) {
        if let Some(Head::Free(index)) = store.eta_head(value) {
            let name = &mut solution.variables[index as usize].name;
            *name = name.take().or_else(|| variable.name.clone());
        }
    }
}

#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    Waiting,
    Placed,
}

/// A topological sort of the variables, under way.
struct Order {
    marks: Vec<Mark>,
    /// Each variable's index while the answer was read, and its type.
    placed: Vec<(u32, Term)>,
}

impl Order {
    fn new(count: usize) -> Self {
        Self { marks: vec![Mark::Unseen; count], placed: Vec::new() }
    }
}
