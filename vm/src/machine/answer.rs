//! Reading a solution off the heap.

use lfvm_bytecode_format::answer::{Answer, Head, Inference, TermId};
use lfvm_bytecode_format::{Cell, Key, Map, Tag};
use smallvec::SmallVec;

use super::proof::Proof;
use super::{Machine, State};
use crate::limits::{LEAST_ANSWER_BYTES, Stop};
use crate::terms::{Spine, Terms, operator_of};

/// About what reading takes for each term, done or pending.
const TERM_BYTES: u64 = 128;

impl Machine {
    /// The ids that variables can have now, of which the query's have the first. Any other keeps
    /// its id until the next collection, or until the id is seen to be out of this range.
    pub fn variable_ids(&self) -> std::ops::Range<u32> {
        self.terms.floor..self.terms.top
    }

    /// The id of the unbound variable that the variable `id` is or has been bound to.
    pub fn representative(&self, id: u32) -> Option<u32> {
        let value = self.terms.dereference(self.terms.heap.get(id));
        value.is_variable().then(|| value.address())
    }

    /// The solution just found; empty if the machine is not at one.
    pub fn answer(&mut self) -> Result<Answer, Stop> {
        let State::Solved { variables } = self.state else { return Ok(Answer::default()) };
        let code = &self.space.place(0).unit.code;
        let mut bindings = Vec::new();
        for &register in code.register_list(variables) {
            match self.registers.get(register) {
                bundle if bundle.key() == Key::BUNDLE => {
                    bindings.extend(self.terms.children(bundle, 0))
                }
                variable => bindings.push(variable),
            }
        }
        self.terms.meter.resume();
        settled(&mut self.terms, |reader| reader.solution(&bindings, &self.proof))
    }
}

/// An answer with just these bindings.
pub(super) fn read_terms(terms: &mut Terms, roots: &[Cell]) -> Result<Answer, Stop> {
    settled(terms, |reader| {
        reader.answer.bindings = reader.read(roots)?.into_vec();
        Ok(())
    })
}

/// Reducing a later term may raise a variable that was already read; then `read` starts again.
fn settled(
    terms: &mut Terms,
    read: impl Fn(&mut Reader<'_>) -> Result<(), Stop>,
) -> Result<Answer, Stop> {
    terms.inspect_until_valid(|terms| {
        let mut reader = Reader { terms, answer: Answer::default(), seen: Map::default() };
        read(&mut reader).map(|()| reader.answer)
    })
}

struct Reader<'m> {
    terms: &'m mut Terms,
    answer: Answer,
    /// What each resolved term became.
    seen: Map<Cell, TermId>,
}

impl Reader<'_> {
    fn solution(&mut self, bindings: &[Cell], proof: &Proof) -> Result<(), Stop> {
        self.answer.bindings = self.read(bindings)?.into_vec();
        for (left, right) in self.terms.waiting().collect::<Vec<_>>().into_iter().rev() {
            // The sides can be equal, or become so, without waking the equation.
            if !self.terms.are_equal(left, right)? {
                let sides = self.read(&[left, right])?;
                self.answer.constraints.push((sides[0], sides[1]));
            }
        }
        let mut records: Vec<_> = self.terms.list(proof.values).collect();
        for (rule, has_values) in proof.inferences() {
            let record = if has_values { records.pop() } else { None };
            let values: Spine = record.iter().flat_map(|&it| self.terms.children(it, 1)).collect();
            let variables = self.read(&values)?;
            let variables = self.answer.add_pack(&variables);
            self.answer.proof.push(Inference { rule, variables });
        }
        Ok(())
    }

    fn read(&mut self, roots: &[Cell]) -> Result<SmallVec<[TermId; 8]>, Stop> {
        enum Task {
            Visit(Cell),
            /// Visit a part of an operation that is in normal form.
            VisitNormal(Cell),
            /// Add a term over the last few results.
            Finish(Cell, Head, u32),
        }
        let mut tasks: SmallVec<[Task; 8]> =
            roots.iter().rev().map(|&root| Task::Visit(root)).collect();
        let most_terms = self.terms.meter.memory_limit().max(LEAST_ANSWER_BYTES) / TERM_BYTES;
        let mut results = SmallVec::<[TermId; 8]>::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(mut term) | Task::VisitNormal(mut term) => {
                    self.terms.tick()?;
                    if !(matches!(task, Task::VisitNormal(_)) && term.is_operation()) {
                        term = self.terms.resolve(term)?.shared();
                    }
                    if let Some(&id) = self.seen.get(&term) {
                        results.push(id);
                        continue;
                    }
                    // The pending tasks lie along one path, which only a cycle makes longer than the heap.
                    let is_cyclic = tasks.len() > 2 * self.terms.cell_count() + roots.len();
                    if is_cyclic || (self.answer.term_count() + tasks.len()) as u64 > most_terms {
                        return Err(Stop::Memory);
                    }
                    let normal = match task {
                        Task::Visit(_) => self.terms.simplify(term)?,
                        _ => term,
                    };
                    let (head, arguments) = self.parts(normal);
                    let is_normal = matches!(head, Head::Operator(it) if !it.is_relation());
                    let visit = if is_normal { Task::VisitNormal } else { Task::Visit };
                    tasks.push(Task::Finish(term, head, arguments.len() as u32));
                    tasks.extend(arguments.into_iter().rev().map(visit));
                }
                Task::Finish(term, head, count) => {
                    let first = results.len() - count as usize;
                    let id = self.answer.add(head, &results[first..]);
                    self.seen.insert(term, id);
                    results.truncate(first);
                    results.push(id);
                }
            }
        }
        Ok(results)
    }

    fn parts(&mut self, term: Cell) -> (Head, Spine) {
        if term.is_literal() {
            self.answer.literals.push(self.terms.value(term));
            return (Head::Literal(self.answer.literals.len() as u32 - 1), Spine::new());
        } else if term.is_operation() {
            return (Head::Operator(operator_of(term)), self.terms.flexible_parts(term).1);
        } else if term.is_indirect() {
            let (variable, arguments) = self.terms.flexible_parts(term);
            return (
                Head::Variable { id: variable.address(), level: variable.symbol() },
                arguments,
            );
        }
        let term = self.terms.folded(term);
        let head = match term.tag() {
            Tag::Lambda => Head::Lambda(term.symbol()),
            Tag::Name => Head::Name(term.symbol()),
            _ => Head::Constant(term.key().constant_id()),
        };
        (head, self.terms.children(term, 0).collect())
    }
}
