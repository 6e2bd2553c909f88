//! Random developments: data types, then groups of families with their blocks, clauses and claims.
//!
//! Each declaration is offered to lfvm at once, and another is tried if it is rejected. So a
//! development is made of whatever the checker lets through, which is where its faults are.

mod directives;
mod formulas;
mod growth;
mod style;
mod terms;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Mutex;

use fastrand::Rng;

use self::formulas::{Case, NESTING};
use self::style::Style;
use self::terms::Writer;
use crate::development::Development;
use crate::lf::{Binder, Constant, Type};
use crate::signature::{Claim, DATA_TYPES, Declaration, Meaning, Mode};
use crate::source;

const ATTEMPTS: usize = 3;

#[derive(Clone)]
pub struct Family {
    name: Constant,
    /// The families of one group may call each other.
    group: usize,
    modes: Vec<Mode>,
    world: Vec<Constant>,
    /// Whether later families may have its derivations as arguments.
    is_index: bool,
}

struct Generator {
    rng: Rng,
    style: Style,
    development: Development,
    families: Vec<Family>,
    /// The clauses that have implicit arguments, which no term may mention.
    implicit: Vec<Constant>,
    names: usize,
}

pub fn develop(seed: u64, development: Development) -> Development {
    let mut rng = Rng::with_seed(seed);
    let style = Style::random(&mut rng);
    let (families, implicit) = (Vec::new(), Vec::new());
    let mut generator = Generator { rng, style, development, families, implicit, names: 0 };
    generator.declare_data();
    let groups = generator.rng.usize(2..=4);
    for group in 0..groups {
        generator.develop_group(group, group + 1 == groups);
    }
    generator.development
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn name(&mut self, letter: char) -> Constant {
        static INTERNED: Mutex<BTreeSet<Constant>> = Mutex::new(BTreeSet::new());
        self.names += 1;
        let (name, mut interned) = (format!("{letter}{}", self.names), INTERNED.lock().unwrap());
        let name = interned.get(&*name).copied().unwrap_or_else(|| name.leak());
        interned.insert(name);
        name
    }

    fn writer(&mut self) -> Writer<'_> {
        Writer {
            rng: &mut self.rng,
            style: &self.style,
            signature: &self.development.signature,
            families: &self.families,
            quantifiers: Vec::new(),
            parameters: Vec::new(),
            is_block: false,
            is_anchoring: false,
            undetermined: Vec::new(),
            favoured: Vec::new(),
        }
    }

    /// Offers declarations until one is accepted.
    fn attempt(&mut self, mut propose: impl FnMut(&mut Self) -> Option<Declaration>) -> bool {
        (0..ATTEMPTS).any(|_| propose(self).is_some_and(|it| self.development.offer(it)))
    }

    /// `void` is always empty, and `exp` may have no closed term.
    fn declare_data(&mut self) {
        let constructors = [
            (100, "tt", Type::simple("bool")),
            (100, "ff", Type::simple("bool")),
            (100, "z", Type::simple("nat")),
            (100, "s", Type::simple("nat -> nat")),
            (80, "unit", Type::simple("exp")),
            (20, "num", Type::simple("nat -> exp")),
            (10, "abort", Type::simple("void -> exp")),
            (30, "app", Type::simple("exp -> exp -> exp")),
            (55, "lam", Type::function(Type::simple("exp -> exp"), "exp")),
        ];
        for family in DATA_TYPES {
            assert!(self.development.offer(source::family(family, Type::kind(Vec::new()))));
        }
        for (percent, name, classifier) in constructors {
            if self.chance(percent) {
                assert!(self.development.offer(source::constructor(name, classifier, 0)));
            }
        }
        if self.style.non_strict_some > 0 {
            self.subordinate("void", "bool");
        }
        for _ in 0..2 {
            let [lower, upper] = [(); 2].map(|()| self.style.data_type(&mut self.rng));
            if self.style.non_strict > 0 || self.style.functions > 0 {
                self.subordinate(lower, upper);
            }
        }
    }

    fn subordinate(&mut self, lower: Constant, upper: Constant) {
        let text = format!("%subord ({lower} {upper}).");
        self.development.offer(Declaration { text, meaning: Meaning::Subordination(lower, upper) });
    }

    fn develop_group(&mut self, group: usize, is_last: bool) {
        if self.chance(self.style.definitions) {
            self.define();
        }
        let first = self.families.len();
        for _ in 0..if self.chance(self.style.mutual) { 2 } else { 1 } {
            self.declare_family(group, first);
        }
        let members = first..self.families.len();
        if members.is_empty() {
            return;
        }
        self.choose_world(members.clone());
        for member in members.clone() {
            self.write_clauses(member, is_last);
        }
        if self.chance(self.style.growth / 3) {
            self.change_mode(first, is_last);
        }
        self.make_claims(members.clone());
        while self.chance(self.style.growth) {
            self.grow();
        }
        for family in &mut self.families[members] {
            family.is_index = self.style.theorems > 0;
        }
    }

    fn declare_family(&mut self, group: usize, first: usize) {
        let name = self.name('p');
        let shape = self.style.shape;
        let (kind, modes) = if let Some(sibling) = self.families.get(first) {
            (self.development.signature.kind(sibling.name).renamed(), sibling.modes.clone())
        } else if !shape.is_empty() && (group == 0 || self.chance(80 - self.style.theorems.min(60)))
        {
            let arguments = shape.iter().map(|it| Binder::new(Type::simple(it.0)));
            (Type::kind(arguments.collect()), shape.iter().map(|it| it.1).collect())
        } else {
            let kind = self.writer().kind();
            let modes = directives::random_modes(&mut self.rng, &kind);
            (kind, modes)
        };
        if !self.development.offer(source::family(name, kind)) {
            return;
        }
        let family = Family { name, group, modes, world: Vec::new(), is_index: false };
        self.development.offer(directives::moded(&family, Claim::Mode, family.modes.clone()));
        self.families.push(family);
    }

    /// The world of the group before, with its blocks kept, lengthened or dropped, and new ones.
    fn choose_world(&mut self, members: Range<usize>) {
        let earlier = members.start.checked_sub(1).map(|it| self.families[it].world.clone());
        let mut bases: Vec<_> = earlier.into_iter().flatten().map(Some).collect();
        bases.retain(|_| self.rng.u8(..4) > 0);
        if bases.len() < 2 && self.chance(self.style.blocks / (1 + 2 * bases.len() as u8)) {
            bases.push(None);
        }
        let mut world = Vec::new();
        for base in bases {
            if base.is_some() && self.chance(30 + self.style.theorems / 2) {
                world.extend(base);
                continue;
            }
            let (name, subject) = (self.name('b'), self.rng.usize(members.clone()));
            let is_declared = self.attempt(|this| {
                let mut writer = this.writer();
                let (signature, subject) = (writer.signature, &writer.families[subject]);
                Some(source::block(writer.block(name, subject, base.map(|it| signature.block(it)))))
            });
            world.extend(is_declared.then_some(name));
        }
        self.families[members].iter_mut().for_each(|it| it.world.clone_from(&world));
    }

    /// One clause for each case of up to two inputs, with some cases left out or given twice.
    fn write_clauses(&mut self, member: usize, may_be_implicit: bool) {
        let (signature, family) = (&self.development.signature, &self.families[member]);
        let arguments = &signature.kind(family.name).binders;
        let is_splittable = |&it: &usize| {
            family.modes[it] == Mode::Input && arguments[it].classifier.binders.is_empty()
        };
        let mut positions: Vec<_> = (0..arguments.len()).filter(is_splittable).collect();
        self.rng.shuffle(&mut positions);
        positions.truncate([0, 0, 1, 1, 1, 1, 2][self.rng.usize(..7)]);
        positions.sort_by(|one, other| other.cmp(one));
        let mut cases: Vec<Vec<Case>> = vec![Vec::new()];
        for position in positions {
            let rules: Vec<_> =
                signature.constructors(arguments[position].classifier.family()).collect();
            let refine = |case: &Vec<_>| {
                Vec::from_iter(
                    rules.iter().map(|&it| [&case[..], &[(position, it.clone())]].concat()),
                )
            };
            cases = cases.iter().flat_map(refine).take(6).collect();
        }
        for case in cases {
            if !self.chance(self.style.gaps) {
                self.write_clause(member, &case, may_be_implicit);
            }
        }
        if self.chance(self.style.specific) {
            self.write_clause(member, &[], may_be_implicit);
        }
    }

    fn write_clause(&mut self, member: usize, case: &[Case], may_be_implicit: bool) {
        let name = self.name('c');
        let is_implicit = (may_be_implicit || self.style.theorems == 0) && self.chance(40);
        self.implicit.extend(is_implicit.then_some(name));
        self.attempt(|this| {
            let mut writer = this.writer();
            let clause = writer.clause(&writer.families[member], case, NESTING)?;
            let implicit = if is_implicit { growth::inferable(&clause) } else { 0 };
            Some(source::constructor(name, clause, implicit))
        });
    }

    /// Gives some family another mode, and then perhaps a clause that has only that one.
    fn change_mode(&mut self, likely: usize, is_last: bool) {
        let member = if self.chance(60) { likely } else { self.rng.usize(..self.families.len()) };
        let family = &self.families[member];
        let kind = self.development.signature.kind(family.name);
        let modes = directives::random_modes(&mut self.rng, kind);
        if self.development.offer(directives::moded(family, Claim::Mode, modes.clone())) {
            self.families[member].modes = modes;
            self.write_clause(member, &[], is_last && member >= likely);
        }
    }

    fn make_claims(&mut self, members: Range<usize>) {
        let group = &self.families[members.clone()].to_vec();
        if self.style.blocks > 0 || self.chance(70) {
            let mut world = group[0].world.clone();
            while !self.development.offer(directives::worlds(group, &world)) && !world.is_empty() {
                world.remove(self.rng.usize(..world.len()));
            }
            self.families[members].iter_mut().for_each(|it| it.world.clone_from(&world));
        }
        for family in group {
            if let Some(unique) = directives::unique(&mut self.rng, family) {
                self.development.offer(unique);
            }
            self.development.offer(directives::moded(family, Claim::Covers, family.modes.clone()));
            self.attempt(|it| directives::reduces(&mut it.rng, &it.development.signature, family));
        }
        if self.attempt(|it| Some(directives::ordered(&mut it.rng, group, Claim::Terminates))) {
            self.attempt(|it| Some(directives::ordered(&mut it.rng, group, Claim::Total)));
        }
    }

    /// Adds to a family that claims have been made about.
    fn grow(&mut self) {
        let family = self.rng.choice(&self.families).unwrap().clone();
        let declaration = match self.rng.u8(..4) {
            0 => Some(directives::ordered(&mut self.rng, &[family], Claim::Terminates)),
            1 => directives::reduces(&mut self.rng, &self.development.signature, &family),
            _ => return self.derive_clause(family.name),
        };
        if let Some(declaration) = declaration {
            self.development.offer(declaration);
        }
    }
}
