//! Strings: their normal forms, and equations between concatenations.
//!
//! An equation is solved if it can be split in just one way. One with several splits waits.

use std::collections::VecDeque;

use super::equations::Solver;
use super::form::Atom;
use super::{Step, Terms, Unknowns};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Segment {
    Literal(String),
    Atom(Atom),
}

impl Segment {
    pub(super) fn weight(&self) -> usize {
        size_of::<Self>() + if let Self::Literal(text) = self { text.len() } else { 0 }
    }
}

/// No literal is empty or next to another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Text(VecDeque<Segment>);

#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

impl FromIterator<Segment> for Text {
    fn from_iter<I: IntoIterator<Item = Segment>>(segments: I) -> Self {
        let mut text = Self::default();
        segments.into_iter().for_each(|segment| text.push(End::Back, segment));
        text
    }
}

impl Text {
    pub(super) fn segments(&self) -> impl DoubleEndedIterator<Item = &Segment> {
        self.0.iter()
    }

    fn atoms(&self) -> impl Iterator<Item = Atom> + Clone {
        self.0.iter().filter_map(|it| if let &Segment::Atom(atom) = it { Some(atom) } else { None })
    }

    pub(super) fn as_atom(&self) -> Option<Atom> {
        self.atoms().next().filter(|_| self.0.len() == 1)
    }

    /// The text before, between and after the atoms.
    fn literals(&self) -> Vec<&str> {
        let mut literals = vec![""];
        for segment in &self.0 {
            match segment {
                Segment::Literal(text) => *literals.last_mut().expect("it starts with one") = text,
                Segment::Atom(_) => literals.push(""),
            }
        }
        literals
    }

    fn push(&mut self, end: End, segment: Segment) {
        let neighbour = if let End::Front = end { self.0.front_mut() } else { self.0.back_mut() };
        match (end, neighbour, segment) {
            (_, _, Segment::Literal(new)) if new.is_empty() => {}
            (End::Front, Some(Segment::Literal(old)), Segment::Literal(new)) => {
                old.insert_str(0, &new);
            }
            (End::Back, Some(Segment::Literal(old)), Segment::Literal(new)) => old.push_str(&new),
            (End::Front, _, segment) => self.0.push_front(segment),
            (End::Back, _, segment) => self.0.push_back(segment),
        }
    }

    fn pop(&mut self, end: End) -> Option<Segment> {
        if let End::Front = end { self.0.pop_front() } else { self.0.pop_back() }
    }
}

impl End {
    fn strip<'t>(self, text: &'t str, part: &str) -> Option<&'t str> {
        if let Self::Front = self { text.strip_prefix(part) } else { text.strip_suffix(part) }
    }

    /// The texts between the `literals` in `whole`, with each literal as near to this end as it can
    /// be. The first and the last literal are empty.
    fn split<'t>(self, mut whole: &'t str, literals: &[&str]) -> Option<Vec<&'t str>> {
        let mut parts = VecDeque::new();
        let inner = &literals[1..literals.len() - 1];
        for index in 0..inner.len() {
            if let Self::Front = self {
                let (part, rest) = whole.split_once(inner[index])?;
                parts.push_back(part);
                whole = rest;
            } else {
                let (rest, part) = whole.rsplit_once(inner[inner.len() - 1 - index])?;
                parts.push_front(part);
                whole = rest;
            }
        }
        if let Self::Front = self {
            parts.push_back(whole)
        } else {
            parts.push_front(whole)
        }
        Some(parts.into())
    }
}

type Solved<H> = Result<Step<<H as Terms>::Term>, <H as Terms>::Error>;

impl<H: Unknowns> Solver<'_, H> {
    /// A step on `left = right`.
    pub(super) fn concatenations(&mut self, mut left: Text, mut right: Text) -> Solved<H> {
        let mut pairs = Vec::new();
        // Cancelling at the back can use up a side, which bears on the front.
        if ![End::Front, End::Back, End::Front]
            .iter()
            .all(|&end| self.cancel(end, &mut left, &mut right, &mut pairs))
        {
            return Ok(Step::Fails);
        }
        // An operation goes on the left.
        if left.0.len() < right.0.len() {
            (left, right) = (right, left);
        }
        if !pairs.is_empty() || left.0.len() <= 1 {
            pairs.push((
                self.normalizer.concatenation(&left),
                self.normalizer.concatenation(&right),
            ));
            return Ok(Step::equating(pairs));
        }
        let step = match right.as_atom() {
            Some(atom) => self.against_atom(&left, atom)?,
            None if right.atoms().next().is_none() => self.against_text(&left, right.literals()[0]),
            None => None,
        };
        Ok(step.unwrap_or_else(|| {
            Step::Waits(self.normalizer.concatenation(&left), self.normalizer.concatenation(&right))
        }))
    }

    /// Takes from one end of both sides all that must match, and notes the rigid atoms that must be
    /// equal. Returns `false` at a clash.
    fn cancel(
        &self,
        end: End,
        left: &mut Text,
        right: &mut Text,
        pairs: &mut Vec<(H::Term, H::Term)>,
    ) -> bool {
        use Segment::{Atom, Literal};
        let is_rigid = |it: &Segment| !matches!(*it, Atom(atom) if !self.nature(atom).is_rigid());
        loop {
            match (left.pop(end), right.pop(end)) {
                (Some(a), Some(b)) if a == b => {}
                (Some(Literal(a)), Some(Literal(b))) => {
                    match (end.strip(&a, &b), end.strip(&b, &a)) {
                        (Some(rest), _) => left.push(end, Literal(rest.into())),
                        (_, Some(rest)) => right.push(end, Literal(rest.into())),
                        _ => return false,
                    }
                }
                (Some(Atom(a)), Some(Atom(b))) if is_rigid(&Atom(a)) && is_rigid(&Atom(b)) => {
                    pairs.push((self.term(a), self.term(b)));
                }
                (None, None) => return true,
                (a, b) => {
                    let clashes = a.iter().chain(&b).all(is_rigid);
                    a.into_iter().for_each(|segment| left.push(end, segment));
                    b.into_iter().for_each(|segment| right.push(end, segment));
                    return !clashes;
                }
            }
        }
    }

    fn against_atom(&mut self, text: &Text, atom: Atom) -> Result<Option<Step<H::Term>>, H::Error> {
        if text.atoms().any(|it| it == atom) {
            // The text is no longer than the atom, so all else in it is empty.
            let mut rest = text.clone();
            rest.0.remove(text.0.iter().take_while(|&it| *it != Segment::Atom(atom)).count());
            let rest = Text::from_iter(rest.0);
            let empty = self.normalizer.string("");
            return Ok(Some(Step::equating([(self.normalizer.concatenation(&rest), empty)])));
        } else if self.preference(atom).is_some() && self.may_take(atom, text.atoms())? {
            return Ok(Some(Step::assigning(self.term(atom), self.normalizer.concatenation(text))));
        } else if self.nature(atom).is_rigid() && !text.literals().concat().is_empty() {
            return Ok(Some(Step::Fails));
        }
        for part in text.atoms() {
            if self.is_out_of_reach(part, [atom])? {
                return Ok(Some(Step::Fails));
            }
        }
        Ok(None)
    }

    /// `pattern` starts and ends with an atom.
    fn against_text(&mut self, pattern: &Text, whole: &str) -> Option<Step<H::Term>> {
        let literals = pattern.literals();
        let [first, last] = [End::Front, End::Back].map(|end| end.split(whole, &literals));
        let Some(parts) = first.filter(|_| !pattern.atoms().any(|it| self.nature(it).is_rigid()))
        else {
            return Some(Step::Fails);
        };
        let values = pattern.atoms().zip(&parts);
        (Some(&parts) == last.as_ref()).then(|| {
            Step::equating(
                values.map(|(atom, part)| (self.term(atom), self.normalizer.string(part))),
            )
        })
    }
}
