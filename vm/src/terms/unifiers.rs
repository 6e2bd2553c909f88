//! The unifiers of an equation between a flexible term and a rigid one, by Huet's method.
//!
//! The variable at the head either *imitates* the rigid head or *projects* to one of its arguments.
//! A rigid argument shows by its head whether projecting can work. For any other that depends on
//! types, which Elf's code leaves on a list of *annotations* `[older, term, simple type]`. An
//! equation for which a type is missing goes on waiting.

use std::iter::{empty, successors};

use lfvm_bytecode_format::{Cell, Key, Tag};
use smallvec::SmallVec;

use super::{Spine, Terms};
use crate::limits::{Attempt, Stop};

const TERM: u32 = 1;
const CLASSIFIER: u32 = 2;

/// The head of a variable's value, under a λ for each of its arguments.
enum Head {
    /// That of the rigid side.
    Imitation(Cell),
    /// The argument at this position.
    Projection(u32),
}

/// One way to go on with an equation. The head gets a new variable for each of `arguments`, which is
/// its type, or else an [integer](Cell::integer): 1 more than the family that it ends in, or 0.
struct Binding {
    head: Head,
    arguments: Spine,
}

/// The ways to bind the head of one equation's flexible side, in the order to try them.
pub(crate) struct Bindings {
    variable: Cell,
    arity: usize,
    all: SmallVec<[Binding; 4]>,
    /// Whether the variable is on the rigid side too.
    pub(crate) is_cyclic: bool,
}

impl Bindings {
    pub(crate) fn count(&self) -> u32 {
        self.all.len() as u32
    }
}

/// A term without the λs around it.
struct Body {
    lambdas: SmallVec<[u32; 4]>,
    term: Cell,
}

impl Body {
    /// Whether no application of the term has another head.
    fn has_fixed_head(&self) -> bool {
        let is_own = self.term.is(Tag::Name) && self.lambdas.contains(&self.term.symbol());
        self.term.is_rigid() && !is_own
    }
}

impl Terms {
    /// Annotates the arguments of an application and then itself, given the type of its head.
    pub(crate) fn annotate_application(
        &mut self,
        mut classifier: Cell,
        terms: &[Cell],
    ) -> Result<(), Stop> {
        for &term in terms {
            let own =
                if classifier.key() == Key::PAIR { self.child(classifier, 0) } else { classifier };
            if !self.body(term)?.has_fixed_head() {
                self.annotate(term, own);
            }
            if classifier.key() == Key::PAIR {
                classifier = self.child(classifier, 1);
            }
        }
        Ok(())
    }

    fn annotate(&mut self, term: Cell, classifier: Cell) {
        let annotations = self.record([self.annotations(), term, classifier], empty());
        self.set_annotations(annotations);
    }

    /// Those of the oldest waiting equation that has a rigid side, and all the types that it needs.
    /// `families` has, by constant, the family of its nodes and those of their children.
    pub(crate) fn bindings(&mut self, families: &[Box<[u32]>]) -> Result<Option<Bindings>, Stop> {
        self.inspect_until_valid(|terms| {
            for (left, right) in terms.waiting().collect::<SmallVec<[_; 4]>>().into_iter().rev() {
                terms.tick()?;
                let (left, right) = (terms.resolve(left)?, terms.resolve(right)?);
                let (flexible, rigid) = if left.is_rigid() { (right, left) } else { (left, right) };
                if flexible.is_indirect() && !flexible.is_operation() && rigid.is_rigid() {
                    let rigid = terms.unfold_head(rigid)?;
                    if let Some(found) = terms.bindings_for(flexible, rigid, families)? {
                        return Ok(Some(found));
                    }
                }
            }
            Ok(None)
        })
    }

    fn bindings_for(
        &mut self,
        flexible: Cell,
        rigid: Cell,
        families: &[Box<[u32]>],
    ) -> Result<Option<Bindings>, Stop> {
        let (variable, arguments) = self.flexible_parts(flexible);
        let own =
            families.get(rigid.key().constant_id() as usize).filter(|_| rigid.is(Tag::Constant));
        let family_at = |position: usize| Cell::small((*own?.get(position)?).into());
        let arity = if rigid.is_literal() { 0 } else { self.header(rigid).arity() as usize };
        let mut all = SmallVec::<[Binding; 4]>::new();
        if !rigid.is(Tag::Name) || rigid.symbol() < variable.symbol() {
            let types = (1..=arity).map(|it| {
                family_at(it).map_or(Cell::NIL, |it| Cell::integer(it.small_value() as u64 + 1))
            });
            all.push(Binding { head: Head::Imitation(rigid), arguments: types.collect() });
        }
        for (position, &argument) in (0..).zip(&arguments) {
            let (body, head) = (self.body(argument)?, Head::Projection(position));
            if body.has_fixed_head() {
                if self.head(body.term.key()) == rigid.key() {
                    // A name need not have all its arguments.
                    let given = if rigid.is(Tag::Name) {
                        self.header(body.term).arity() as usize
                    } else {
                        arity
                    };
                    let count = body.lambdas.len() + arity.saturating_sub(given);
                    all.push(Binding { head, arguments: Spine::from_elem(Cell::NIL, count) });
                }
                continue;
            }
            let wanted = match family_at(0) {
                None => self.family_of(variable)?,
                known => known,
            };
            let (Some(wanted), Some(classifier)) = (wanted, self.type_of(&body)?) else {
                return Ok(None);
            };
            let (arguments, family) = self.split_type(classifier);
            all.extend((family == wanted).then_some(Binding { head, arguments }));
        }
        // Imitation may then pose the same equation again, so what surely ends goes before it.
        let (_, is_cyclic) = self.scan(rigid, variable)?;
        if is_cyclic {
            all.sort_by_key(|it| !it.arguments.is_empty());
        }
        Ok(Some(Bindings { variable, arity: arguments.len(), all, is_cyclic }))
    }

    /// Makes one of the bindings, and solves the equations that this wakes.
    pub(crate) fn try_binding(&mut self, bindings: &Bindings, index: u32) -> Attempt {
        let &Bindings { variable, arity, ref all, .. } = bindings;
        let (Binding { head, arguments }, level) = (&all[index as usize], variable.symbol());
        let mut children = Spine::new();
        for &classifier in arguments {
            let child = self.new_variable(level + arity as u32);
            if classifier != Cell::NIL {
                self.annotate(child, classifier);
            }
            children.push(child);
        }
        let body = match *head {
            Head::Imitation(rigid) if children.is_empty() => rigid,
            Head::Imitation(rigid) => self.compose(rigid.key(), &children)?,
            Head::Projection(position) => self.apply(Cell::name(level + position), &children)?,
        };
        self.equations.clear();
        self.bind_and_wake(variable, arity, body)?;
        self.solve_pending()
    }

    fn body(&mut self, term: Cell) -> Result<Body, Stop> {
        let mut body = Body { lambdas: SmallVec::new(), term: self.resolve(term)?.shared() };
        while body.term.is(Tag::Lambda) {
            body.lambdas.push(body.term.symbol());
            body.term = self.resolve(self.child(body.term, 0))?;
        }
        Ok(body)
    }

    /// The domains of a simple type, and its family.
    fn split_type(&self, classifier: Cell) -> (Spine, Cell) {
        let range = |&it: &Cell| (it.key() == Key::PAIR).then(|| self.child(it, 1));
        let mut types: Spine = successors(Some(classifier), range).collect();
        let family = types.pop().unwrap_or(classifier);
        (types.into_iter().map(|it| self.child(it, 0)).collect(), family)
    }

    /// The type of the newest annotated term that `fits`.
    fn find_annotation(
        &mut self,
        fits: impl Fn(&Self, &Body, Cell) -> bool,
    ) -> Result<Option<Cell>, Stop> {
        let mut annotation = self.annotations();
        while annotation != Cell::NIL {
            self.tick()?;
            let body = self.body(self.child(annotation, TERM))?;
            let classifier = self.child(annotation, CLASSIFIER);
            if fits(self, &body, classifier) {
                return Ok(Some(classifier));
            }
            annotation = self.child(annotation, 0);
        }
        Ok(None)
    }

    /// The variable at the head of a flexible term, and how many arguments it has.
    fn flexible_head(&self, term: Cell) -> Option<(Cell, usize)> {
        let is_flexible = term.is_indirect() && !term.is_operation();
        is_flexible.then(|| self.flexible_parts(term)).map(|(head, spine)| (head, spine.len()))
    }

    /// Terms have one type if they give one variable as many arguments under as many λs.
    fn type_of(&mut self, wanted: &Body) -> Result<Option<Cell>, Stop> {
        let head = self.flexible_head(wanted.term);
        self.find_annotation(|terms, body, classifier| {
            let is_alike = body.term == wanted.term
                || head.is_some() && head == terms.flexible_head(body.term);
            is_alike && body.lambdas.len() == wanted.lambdas.len() && !classifier.is(Tag::Integer)
        })
    }

    /// The family that a variable's type ends in.
    fn family_of(&mut self, variable: Cell) -> Result<Option<Cell>, Stop> {
        let found = self.find_annotation(|terms, body, _| {
            terms.flexible_head(body.term).is_some_and(|head| head.0 == variable)
        })?;
        Ok(found.and_then(|classifier| match classifier.tag() {
            Tag::Integer => Cell::small(classifier.value() as i64 - 1),
            _ => Some(self.split_type(classifier).1),
        }))
    }
}
