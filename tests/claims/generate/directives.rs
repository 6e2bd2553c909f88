//! Random claims about families. lfvm is left to pick out those that it believes.

use fastrand::Rng;

use super::Family;
use crate::lf::{Constant, Type};
use crate::signature::{Claim, Declaration, Meaning, Mode, Relation, Signature};

/// Inputs, then outputs, and now and then anything. What the type of an input mentions is an input.
pub fn random_modes(rng: &mut Rng, kind: &Type) -> Vec<Mode> {
    let count = kind.binders.len();
    let inputs = count.saturating_sub([0, 0, 1, 1, 1, 1, 2][rng.usize(..7)]);
    let mode = |position: usize| match rng.u8(..40) {
        0 => Mode::Unrestricted,
        1 | 2 => Mode::Output,
        3..12 if !kind.binders[position].classifier.is_simple() => Mode::Input,
        _ if position < inputs => Mode::Input,
        _ => Mode::Output,
    };
    let mut modes: Vec<_> = (0..count).map(mode).collect();
    for position in (0..count).rev() {
        let name = kind.binders[position].name;
        let mut users = kind.binders.iter().zip(&modes).filter(|it| it.0.classifier.mentions(name));
        if users.any(|it| *it.1 == Mode::Input) {
            modes[position] = Mode::Input;
        }
    }
    modes
}

fn declaration(group: &[Family], claim: Claim, rest: String) -> Declaration {
    let text = format!("{} {rest}.", claim.directive());
    let claims = group.iter().map(|it| (it.name, claim.clone())).collect();
    Declaration { text, meaning: Meaning::Claims(claims) }
}

/// A `%mode`, a `%unique` or a `%covers`.
pub fn moded(family: &Family, claim: fn(Vec<Mode>) -> Claim, modes: Vec<Mode>) -> Declaration {
    let text = modes.iter().enumerate().fold(family.name.to_owned(), |text, (position, mode)| {
        let sign = match mode {
            Mode::Input => "+",
            Mode::Output => "-",
            Mode::Unique => "-1",
            Mode::Unrestricted => "*",
        };
        format!("{text} {sign}{}", variable(0, position))
    });
    declaration(std::slice::from_ref(family), claim(modes), text)
}

pub fn unique(rng: &mut Rng, family: &Family) -> Option<Declaration> {
    let sharpen =
        |&it: &Mode| if it == Mode::Output && rng.u8(..8) > 0 { Mode::Unique } else { it };
    let modes: Vec<_> = family.modes.iter().map(sharpen).collect();
    modes.contains(&Mode::Unique).then(|| moded(family, Claim::Unique, modes))
}

fn variable(member: usize, position: usize) -> String {
    format!("{}{position}", ['A', 'B'][member])
}

/// `(p A0 _) (q _ B1)`, with the variables that `order` names.
fn call_patterns(group: &[Family], order: &str) -> String {
    let pattern = |(member, family): (usize, &Family)| {
        let arguments = (0..family.modes.len()).map(|position| variable(member, position));
        let arguments = arguments.map(|it| if order.contains(&it) { it } else { "_".into() });
        format!(" ({})", arguments.fold(family.name.to_owned(), |text, it| format!("{text} {it}")))
    };
    order.to_owned() + &group.iter().enumerate().map(pattern).collect::<String>()
}

pub fn worlds(group: &[Family], blocks: &[Constant]) -> Declaration {
    let rest = format!("({}){}", blocks.join(" | "), call_patterns(group, ""));
    declaration(group, Claim::Worlds(blocks.to_vec()), rest)
}

/// A `%terminates` or a `%total`, by an order on some of the inputs.
pub fn ordered(rng: &mut Rng, group: &[Family], claim: Claim) -> Declaration {
    let inputs = |(member, family): (usize, &Family)| {
        let positions = (0..family.modes.len()).filter(|&it| family.modes[it] == Mode::Input);
        let mut inputs: Vec<_> = positions.map(|position| variable(member, position)).collect();
        rng.shuffle(&mut inputs);
        inputs
    };
    let inputs: Vec<_> = group.iter().enumerate().map(inputs).collect();
    let most = inputs.iter().map(Vec::len).min().unwrap();
    let part = |index: usize| match &inputs[..] {
        [only] => only[index].clone(),
        _ => format!("({})", Vec::from_iter(inputs.iter().map(|it| &*it[index])).join(" ")),
    };
    let least = most.min(usize::from(rng.u8(..5) > 0));
    let parts: Vec<_> = (0..rng.usize(least..=most)).map(part).collect();
    let order = match &parts[..] {
        [only] => only.clone(),
        [_, _, ..] if rng.bool() => format!("[{}]", parts.join(" ")),
        _ => format!("{{{}}}", parts.join(" ")),
    };
    declaration(group, claim, call_patterns(group, &order))
}

/// A relation between two arguments of one simple type.
pub fn reduces(rng: &mut Rng, signature: &Signature, family: &Family) -> Option<Declaration> {
    let arguments = &signature.kind(family.name).binders;
    let atomic = |position: usize| {
        let classifier = &arguments[position].classifier;
        (classifier.is_simple() && classifier.binders.is_empty()).then(|| classifier.family())
    };
    let pairs = (0..arguments.len()).flat_map(|one| (0..arguments.len()).map(move |it| (one, it)));
    let pairs = pairs.filter(|&(one, other)| one != other && atomic(one).is_some());
    let pairs: Vec<_> = pairs.filter(|&(one, other)| atomic(one) == atomic(other)).collect();
    let (smaller, larger) = rng.choice(pairs)?;
    let relations = [(Relation::Less, "<"), (Relation::AtMost, "<="), (Relation::Equal, "=")];
    let (relation, sign) = relations[rng.usize(..5) / 2];
    let comparison = format!("{} {sign} {}", variable(0, smaller), variable(0, larger));
    let group = std::slice::from_ref(family);
    let claim = Claim::Reduces { smaller, relation, larger };
    Some(declaration(group, claim, call_patterns(group, &comparison)))
}
