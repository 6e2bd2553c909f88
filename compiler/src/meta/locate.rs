//! From a part of an elaborated clause to its place in the source.

use super::clause::Formula;
use crate::lf::{ConstId, Feature, Head, Landmark, Name, Node, Signature, Store};
use crate::source::Span;

/// A part of a clause's type.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub(super) clause: ConstId,
    /// The way to a formula: at each step, the domain of the binder at that position, counting from
    /// the outermost and with the clause's implicit binders.
    pub(super) path: Vec<u32>,
    pub(super) extent: Extent,
}

/// How much of a formula is meant.
#[derive(Clone, Copy, Debug)]
pub(super) enum Extent {
    Whole,
    /// Just the atom that it ends in.
    Atom,
    Variable(Culprit),
}

/// A variable in a formula.
#[derive(Clone, Copy, Debug)]
pub(super) struct Culprit {
    /// Its place among the binders around it, counting from the outermost.
    level: u32,
    name: Option<Name>,
    /// If it is in the atom: the family, and the position of the argument with the implicit ones.
    argument: Option<(ConstId, usize)>,
}

impl Extent {
    pub(super) fn variable(variable: Formula<'_>, argument: Option<(ConstId, usize)>) -> Self {
        Self::Variable(Culprit {
            level: variable.level() as u32,
            name: variable.binder().name,
            argument,
        })
    }
}

/// What to mark in the source.
pub(super) struct Mark {
    pub(super) span: Span,
    /// How that bears on the variable, if it is not its name.
    pub(super) note: Option<String>,
}

/// The site, or the least part around it that the source shows.
pub(super) fn locate(signature: &Signature, site: &Site) -> Mark {
    let constant = signature.constant(site.clause);
    let span = |it: &Landmark| Span { start: it.start, end: it.end, ..constant.span };
    let landmarks = signature.source_maps.get(&site.clause).map_or(&[][..], |it| &it.0);
    let Some(formula) = descend(landmarks, site, constant.implicit) else {
        return Mark { span: constant.span, note: None };
    };
    let Extent::Variable(culprit) = site.extent else {
        return Mark { span: span(formula), note: None };
    };

    let store = Store::new(signature);
    let name = culprit.name.map_or("_", |name| store.spelling(name));
    let named_in = |outer| {
        let is_name = |it: &&Landmark| it.feature == Feature::Variable { level: culprit.level };
        let first = inside(landmarks, outer).filter(is_name).min_by_key(|it| it.start)?;
        Some(Mark { span: span(first), note: None })
    };
    let omitted_in = |outer| {
        let omissions =
            inside(landmarks, outer).filter_map(|it| Some((it, omits(&store, it, culprit.level)?)));
        let (first, is_head) = omissions.min_by_key(|it| it.0.start)?;
        let what = if is_head { "" } else { "a term with " };
        Some(Mark {
            span: span(first),
            note: Some(format!("what is left out here is {what}`{name}`")),
        })
    };
    let within = |outer| named_in(outer).or_else(|| omitted_in(outer));
    let argument = culprit
        .argument
        .filter(|_| matches!(formula.feature, Feature::Atom { .. }))
        .and_then(|(family, position)| {
            let position = (position as u32).checked_sub(signature.constant(family).implicit)?;
            inside(landmarks, formula).find(|it| it.feature == Feature::Argument { position })
        });
    // A variable in an implicit argument may stem from a `_` anywhere in the clause.
    let whole = &landmarks[0];
    let is_unnamed = culprit.level < constant.implicit && named_in(whole).is_none();
    (argument.and_then(within).or_else(|| within(formula)))
        .or_else(|| omitted_in(whole).filter(|_| is_unnamed))
        .unwrap_or_else(|| Mark { span: span(argument.unwrap_or(formula)), note: None })
}

/// Follows the site's path for as long as the source spells it out.
fn descend<'l>(mut landmarks: &'l [Landmark], site: &Site, implicit: u32) -> Option<&'l Landmark> {
    // Where the atom is of the formula that `landmarks` start with.
    let atom = |landmarks: &[Landmark], nesting| {
        landmarks.iter().position(|it| it.feature == Feature::Atom { nesting })
    };
    for (&position, nesting) in site.path.iter().zip(0..) {
        let mut domains = (landmarks.iter().enumerate())
            .take_while(|(_, it)| it.feature != Feature::Atom { nesting })
            .filter(|(_, it)| it.feature == Feature::Formula { nesting: nesting + 1 });
        let written = position.checked_sub(if nesting == 0 { implicit } else { 0 });
        match written.and_then(|position| domains.nth(position as usize)) {
            Some((start, _)) => landmarks = &landmarks[start..],
            None => return landmarks.first(),
        }
    }
    match site.extent {
        Extent::Whole | Extent::Variable(Culprit { argument: None, .. }) => landmarks.first(),
        _ => landmarks.get(atom(landmarks, site.path.len() as u32)?),
    }
}

fn inside<'l>(landmarks: &'l [Landmark], outer: &Landmark) -> impl Iterator<Item = &'l Landmark> {
    landmarks.iter().filter(|it| outer.start <= it.start && it.end <= outer.end)
}

/// If the landmark is an omission with the variable at `level`, whether that is its head.
fn omits(store: &Store<'_>, landmark: &Landmark, level: u32) -> Option<bool> {
    let Feature::Omission { mut value, depth } = landmark.feature else { return None };
    let mut index = depth.checked_sub(level + 1).filter(|&index| store.mentions(value, index))?;
    while let Node::Lam(_, body) = store.node(value) {
        (value, index) = (body, index + 1);
    }
    Some(matches!(store.node(value), Node::App(head, _) if head == Head::Bound(index)))
}
