//! The optimizations that can be turned off by name. None of them changes an answer.

use crate::struct_codec;

macro_rules! optimizations {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Optimization {
            $(#[doc = $meaning] $variant,)*
        }

        impl Optimization {
            pub const EVERY: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

optimizations! {
    Indexing "indexing" "Skip the clauses and assumptions that cannot match",
    FirstOccurrence "first-occurrence" "Take a variable's first value without unifying",
    Linearize "linearize" "Match a head's linear skeleton by assignment, without the unifier",
    LastCall "last-call" "Keep no frame for a clause's last premise",
    Freshness "freshness" "Skip the occurs check for outputs that nothing else can reach",
    GroundTerms "ground-terms" "Build the program's closed terms once",
    Sharing "sharing" "Reuse a subterm that the clause has already matched or built",
    Erasure "erasure" "Leave out the implicit arguments that types determine",
    Binders "binders" "Go under a binder without copying its body",
    Fusion "fusion" "Merge a match with the switch before it, and with its arguments' unification",
    RegisterHints "register-hints" "Compute arguments in the registers that pass them",
    Native "native" "Compile the families that a search spends its time in to machine code",
}

/// A set of [`Optimization`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Optimizations(u32);
struct_codec!(Optimizations { 0 });

impl Optimizations {
    pub const ALL: Self = Self((1 << Optimization::EVERY.len()) - 1);
    pub const NONE: Self = Self(0);

    pub fn has(self, optimization: Optimization) -> bool {
        self.0 >> optimization as u32 & 1 == 1
    }

    #[must_use]
    pub fn without(self, optimization: Optimization) -> Self {
        Self(self.0 & !(1 << optimization as u32))
    }
}
