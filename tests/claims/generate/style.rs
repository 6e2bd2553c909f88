//! What a development has much of. Each leaves most features out, so that the rest meet often.

use fastrand::Rng;

use crate::lf::Constant;
use crate::signature::Mode::{self, Input, Output};

/// The numbers are chances in percent.
#[derive(Clone, Copy)]
pub struct Style {
    /// A type is as likely as it is frequent here.
    pub data_types: &'static [Constant],
    /// How many arguments a family may have, besides the indices of those that are derivations.
    pub arities: &'static [u8],
    /// The arguments and modes that most families have, so that their terms fit each other.
    pub shape: &'static [(&'static str, Mode)],
    /// A family has derivations as arguments.
    pub theorems: u8,
    /// An argument is a function.
    pub functions: u8,
    pub mutual: u8,
    pub blocks: u8,
    pub definitions: u8,
    /// A clause has one more premise.
    pub premises: u8,
    /// An assumption has one more premise.
    pub nested: u8,
    /// A premise makes assumptions.
    pub hypothetical: u8,
    /// Those need not be a block.
    pub unruly: u8,
    /// A pattern is more than a new variable.
    pub specific: u8,
    /// A new variable stands where nothing gives it a value.
    pub undetermined: u8,
    /// A variable is applied to a term that is no parameter.
    pub non_strict: u8,
    /// The same for a `some` variable.
    pub non_strict_some: u8,
    /// An assumption, or a premise under it, is about the newest parameter.
    pub anchored: u8,
    /// An assumption is followed by one that is much like it.
    pub rivals: u8,
    /// A clause recurses, given something smaller to recurse on.
    pub recursive: u8,
    /// A clause recurses with nothing smaller to recurse on.
    pub reckless: u8,
    /// A case gets no clause.
    pub gaps: u8,
    /// A family gets a second mode, a second order or a `%clause`.
    pub growth: u8,
}

impl Style {
    /// Any mixture, or one that leans to the features which one of the checks has to combine.
    pub fn random(rng: &mut Rng) -> Self {
        let any = Self::any(rng);
        let plain = Self { theorems: 0, functions: 0, mutual: 0, definitions: 0, growth: 0, ..any };
        let assuming = Self {
            blocks: 90,
            premises: 80,
            hypothetical: 90,
            recursive: 20,
            reckless: 3,
            ..plain
        };
        match rng.u8(..11) {
            // Orders that lemmas justify, and that later declarations may upset.
            0 => Self {
                data_types: &["nat"],
                arities: &[2],
                mutual: any.mutual,
                blocks: 0,
                premises: 85,
                recursive: 85,
                growth: 75,
                ..plain
            },
            // Variables that only assumptions mention, of types that may be empty.
            1 => Self {
                data_types: &["exp", "void", "bool"],
                arities: &[0, 1, 1, 2],
                theorems: any.theorems,
                definitions: any.definitions,
                nested: 0,
                gaps: 0,
                ..assuming
            },
            // Theorems that hold only because a context is what its blocks say.
            2 => Self {
                data_types: &["void", "bool"],
                shape: &[("void -> bool", Output), ("bool", Output)],
                arities: &[0, 1, 1],
                theorems: 60,
                nested: 0,
                specific: 3,
                undetermined: 0,
                non_strict: 0,
                non_strict_some: 20,
                rivals: 0,
                gaps: 60,
                ..assuming
            },
            // Outputs that depend on the context.
            3 | 4 => Self {
                data_types: &["exp", "nat", "bool"],
                shape: match rng.bool() {
                    true => &[("exp", Input), ("bool", Output)],
                    false => &[("exp", Input), ("nat", Input), ("bool", Output)],
                },
                theorems: any.theorems / 2,
                premises: 65,
                specific: 15,
                nested: any.nested.max(25),
                anchored: 97,
                rivals: 50,
                undetermined: 25,
                non_strict: 0,
                non_strict_some: 0,
                gaps: 60,
                ..assuming
            },
            // Assumptions that take part in a mutual recursion.
            6 => Self {
                data_types: &["nat"],
                shape: match rng.bool() {
                    true => &[("nat", Input)],
                    false => &[("nat", Input), ("nat", Input)],
                },
                anchored: 0,
                mutual: 60,
                blocks: 0,
                premises: 65,
                nested: 70,
                unruly: 100,
                undetermined: 0,
                non_strict: 0,
                recursive: 90,
                reckless: 25,
                gaps: 20,
                growth: 75,
                ..assuming
            },
            // Assumptions with variables and premises of their own.
            5 => Self {
                data_types: *rng.choice(&[&["exp"][..], &["nat"]]).unwrap(),
                arities: &[1, 2, 2],
                functions: any.functions,
                blocks: any.blocks,
                unruly: 100,
                non_strict: 30,
                ..assuming
            },
            _ => any,
        }
    }

    fn any(rng: &mut Rng) -> Self {
        let palettes: [&[Constant]; 8] = [
            &["nat"],
            &["nat", "nat", "bool"],
            &["nat", "nat", "void"],
            &["bool", "bool", "void"],
            &["exp"],
            &["exp", "exp", "bool"],
            &["exp", "exp", "nat"],
            &["exp", "exp", "nat", "bool", "void"],
        ];
        let data_types = rng.choice(palettes).unwrap();
        let mut one_of = |percents: &[u8]| *rng.choice(percents).unwrap();
        Self {
            data_types,
            shape: &[],
            arities: &[0, 1, 1, 1, 2, 2, 2, 2, 3],
            theorems: one_of(&[0, 0, 50, 90]),
            functions: one_of(&[0, 0, 10, 35]),
            mutual: one_of(&[0, 0, 0, 60]),
            blocks: one_of(&[0, 40, 80]),
            definitions: one_of(&[0, 0, 70]),
            premises: one_of(&[30, 55, 80]),
            nested: one_of(&[0, 25, 60]),
            hypothetical: one_of(&[0, 40, 80]),
            unruly: one_of(&[0, 20, 90]),
            specific: one_of(&[3, 15, 40]),
            undetermined: one_of(&[0, 0, 10, 30]),
            non_strict: one_of(&[0, 0, 0, 30]),
            non_strict_some: one_of(&[0, 0, 30]),
            anchored: one_of(&[0, 50, 85]),
            rivals: one_of(&[0, 0, 20]),
            recursive: one_of(&[30, 65]),
            reckless: one_of(&[3, 10, 50]),
            gaps: one_of(&[0, 0, 5, 40]),
            growth: one_of(&[0, 20, 70]),
        }
    }

    pub fn data_type(&self, rng: &mut Rng) -> Constant {
        self.data_types[rng.usize(..self.data_types.len())]
    }
}
