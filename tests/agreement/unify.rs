//! Miller's pattern unification, with no attempt at speed.

use crate::term::{Case, Head, Term};

#[derive(Debug, PartialEq, Eq)]
pub enum Obstacle {
    Clash,
    NonPattern,
    TooLarge,
}

const MAX_SIZE: usize = 600;

#[derive(Clone)]
pub struct Unifier<'c> {
    case: &'c Case,
    values: Vec<Option<std::rc::Rc<Term>>>,
    next_name: usize,
}

impl<'c> Unifier<'c> {
    pub fn new(case: &'c Case) -> Self {
        Self { case, values: Vec::new(), next_name: case.variables.len() }
    }

    pub fn new_name(&mut self) -> usize {
        self.next_name += 1;
        self.next_name - 1
    }

    /// A new logic variable, applied to the names that it may depend on.
    pub fn new_unknown(&mut self, names: &[usize]) -> Term {
        self.values.push(None);
        let arguments = names.iter().copied().map(Term::name).collect();
        Term::Apply(Head::Unknown(self.values.len() - 1), arguments)
    }

    /// Replaces every bound logic variable and every definition.
    pub fn normal(&self, term: &Term) -> Term {
        term.map(0, &|head, arguments, _| {
            let value = match head {
                Head::Unknown(unknown) => self.values[unknown].as_deref(),
                Head::Constant(name) => {
                    self.case.definitions.iter().find(|it| it.0 == name).map(|it| &it.2)
                }
                Head::Bound(_) | Head::Name(_) => None,
            };
            match value {
                Some(value) => self.normal(value).apply(arguments),
                None => Term::Apply(head, arguments),
            }
        })
    }

    /// An equation that is no pattern is tried again for as long as others make progress.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Obstacle> {
        let (mut pending, mut stuck) = (vec![(left.clone(), right.clone())], Vec::new());
        while let Some((left, right)) = pending.pop() {
            match self.step(&self.normal(&left), &self.normal(&right)) {
                Ok(equations) => pending.extend(stuck.drain(..).chain(equations)),
                Err(Obstacle::NonPattern) => stuck.push((left, right)),
                Err(obstacle) => return Err(obstacle),
            }
        }
        if stuck.is_empty() { Ok(()) } else { Err(Obstacle::NonPattern) }
    }

    /// The equations that replace this one.
    fn step(&mut self, left: &Term, right: &Term) -> Result<Vec<(Term, Term)>, Obstacle> {
        if left.size() + right.size() > MAX_SIZE {
            return Err(Obstacle::TooLarge);
        }
        let (Term::Apply(head, lefts), Term::Apply(other, rights)) = (left, right) else {
            let name = Term::name(self.new_name());
            return Ok(vec![(left.clone().apply([name.clone()]), right.clone().apply([name]))]);
        };
        match (pattern(left), pattern(right)) {
            (Some((unknown, xs)), Some((_, ys))) if head == other => {
                let common = xs.iter().zip(&ys).filter(|(x, y)| x == y).map(|(&x, _)| x);
                self.narrow(unknown, &xs, &common.collect::<Vec<_>>());
            }
            (Some((unknown, names)), _) => self.assign(unknown, &names, right)?,
            (_, Some((unknown, names))) => self.assign(unknown, &names, left)?,
            _ if matches!(head, Head::Unknown(_)) || matches!(other, Head::Unknown(_)) => {
                return Err(Obstacle::NonPattern);
            }
            _ if head != other => return Err(Obstacle::Clash),
            _ => return Ok(lefts.iter().cloned().zip(rights.iter().cloned()).rev().collect()),
        }
        Ok(Vec::new())
    }

    fn assign(&mut self, unknown: usize, names: &[usize], term: &Term) -> Result<(), Obstacle> {
        self.restrict(unknown, names, term, true)?;
        self.values[unknown] = Some(self.normal(term).abstracted(names).into());
        Ok(())
    }

    fn narrow(&mut self, unknown: usize, names: &[usize], kept: &[usize]) {
        self.values[unknown] = Some(self.new_unknown(kept).abstracted(names).into());
    }

    /// The occurs and scope check. Only a rigid position can be pruned, or fail.
    fn restrict(
        &mut self,
        unknown: usize,
        allowed: &[usize],
        term: &Term,
        is_rigid: bool,
    ) -> Result<(), Obstacle> {
        // Pruning an earlier part may have bound the head.
        let term = match term {
            Term::Apply(Head::Unknown(_), _) => &self.normal(term),
            _ => term,
        };
        let Term::Apply(head, arguments) = term else {
            let name = self.new_name();
            let body = term.clone().apply([Term::name(name)]);
            return self.restrict(unknown, &[allowed, &[name]].concat(), &body, is_rigid);
        };
        let misfit = if is_rigid { Obstacle::Clash } else { Obstacle::NonPattern };
        match (*head, pattern(term)) {
            (_, Some((inner, _))) if inner == unknown => Err(misfit),
            (Head::Unknown(inner), _) if inner == unknown => Err(Obstacle::NonPattern),
            (Head::Name(name), _) if !allowed.contains(&name) => Err(misfit),
            (_, Some((inner, names))) if is_rigid => {
                let kept: Vec<_> =
                    names.iter().copied().filter(|it| allowed.contains(it)).collect();
                if kept != names {
                    self.narrow(inner, &names, &kept);
                }
                Ok(())
            }
            _ => {
                let is_rigid = is_rigid && !matches!(head, Head::Unknown(_));
                arguments.iter().try_for_each(|it| self.restrict(unknown, allowed, it, is_rigid))
            }
        }
    }
}

/// A logic variable applied to distinct names.
pub fn pattern(term: &Term) -> Option<(usize, Vec<usize>)> {
    let Term::Apply(Head::Unknown(unknown), arguments) = term else { return None };
    let mut names = Vec::new();
    for argument in arguments {
        match argument.contracted() {
            Term::Apply(Head::Name(name), none) if none.is_empty() && !names.contains(&name) => {
                names.push(name);
            }
            _ => return None,
        }
    }
    Some((*unknown, names))
}
