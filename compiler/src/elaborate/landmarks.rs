//! Noting where the parts of a type stand, so that a later check can point at one.

use super::exact::{Hole, Reconstructor};
use super::export::Unsolved;
use super::form::{Form, Outline};
use crate::lf::{Feature, Landmark, Signature};
use crate::source::Span;
use crate::stack::deeper;

/// The landmarks of a type with these implicit arguments. The values of omissions are resolved.
pub(super) fn of(
    exact: &mut Reconstructor<'_, '_>,
    outline: &Outline<'_>,
    implicit: &[Unsolved],
) -> Vec<Landmark> {
    let mut levels = vec![None; exact.unifier.count() as usize];
    implicit.iter().zip(0..).for_each(|(it, level)| levels[it.index as usize] = Some(level));
    let free = exact.free.iter().map(|variable| levels[(*variable)? as usize]).collect();
    let (signature, implicit) = (exact.unifier.store.signature, implicit.len() as u32);
    let mut survey = Survey { signature, free, implicit, landmarks: Vec::new() };
    survey.formula(outline, 0, 0);
    for Hole { span, value, depth } in std::mem::take(&mut exact.holes) {
        if span.to(outline.span) == outline.span {
            let value = exact.unifier.resolve(value);
            survey.note(span, Feature::Omission { value, depth: implicit + depth });
        }
    }
    survey.landmarks
}

struct Survey<'s> {
    signature: &'s Signature,
    /// The level of each free variable that is an implicit argument.
    free: Vec<Option<u32>>,
    implicit: u32,
    landmarks: Vec<Landmark>,
}

impl Survey<'_> {
    fn note(&mut self, Span { start, end, .. }: Span, feature: Feature) {
        self.landmarks.push(Landmark { start, end, feature });
    }

    /// `depth` counts the written binders around it.
    fn formula(&mut self, mut outline: &Outline<'_>, nesting: u32, mut depth: u32) {
        self.note(outline.span, Feature::Formula { nesting });
        while let Form::Pi(binding) = outline.form {
            deeper(|| self.formula(&binding.domain, nesting + 1, depth));
            (outline, depth) = (&binding.body, depth + 1);
        }
        self.note(outline.span, Feature::Atom { nesting });
        self.arguments(outline);
        self.variables(outline, depth);
    }

    /// Gives the number of arguments, unless an abbreviation stands for the family.
    fn arguments(&mut self, atom: &Outline<'_>) -> Option<u32> {
        match atom.form {
            Form::Const(family) => (!self.signature.is_always_expanded(family)).then_some(0),
            Form::App(function, arguments) => {
                let earlier = deeper(|| self.arguments(function))?;
                for (argument, position) in arguments.iter().zip(earlier..) {
                    self.note(argument.span, Feature::Argument { position });
                }
                Some(earlier + arguments.len() as u32)
            }
            _ => None,
        }
    }

    fn variables(&mut self, outline: &Outline<'_>, depth: u32) {
        let level = match outline.form {
            Form::Free(position) => self.free[position as usize],
            Form::Bound(level) => (level < depth).then_some(self.implicit + level),
            Form::App(function, arguments) => {
                return deeper(|| {
                    [function].into_iter().chain(arguments).for_each(|it| self.variables(it, depth))
                });
            }
            Form::Pi(binding) | Form::Lam(binding) => {
                return deeper(|| {
                    [&binding.domain, &binding.body]
                        .into_iter()
                        .for_each(|it| self.variables(it, depth))
                });
            }
            Form::Ascription { term, classifier } => {
                return deeper(|| {
                    [term, classifier].into_iter().for_each(|it| self.variables(it, depth))
                });
            }
            Form::Type
            | Form::Hole(_)
            | Form::Const(_)
            | Form::Literal(_)
            | Form::Sigma(_)
            | Form::Pair(_)
            | Form::Projection(..)
            | Form::Misfit(_)
            | Form::Misused(..) => None,
        };
        level.into_iter().for_each(|level| self.note(outline.span, Feature::Variable { level }));
    }
}
