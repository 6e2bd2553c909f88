//! What differs between the two systems, and the clauses that a program needs beside its own.

use crate::lf::{Domain, Signature};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Elpi,
    Teyjus,
}

impl Dialect {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Elpi => "Elpi",
            Self::Teyjus => "Teyjus",
        }
    }

    pub(super) fn greatest_integer(self) -> u64 {
        match self {
            Self::Elpi => (1 << 62) - 1,
            Self::Teyjus => (1 << 31) - 1,
        }
    }

    /// Whether the system has a type for the domain's values.
    pub(super) fn has(self, domain: Domain) -> bool {
        match domain {
            Domain::Rationals | Domain::RationalOrder => false,
            Domain::Words => self.greatest_integer() >= u32::MAX.into(),
            Domain::Strings | Domain::Booleans | Domain::Integers | Domain::IntegerOrder => true,
        }
    }

    /// The clauses that run the queries, and those of the domains in use.
    pub(super) fn support(self, signature: &Signature) -> String {
        let (own, waiting) = match self {
            Self::Elpi => {
                (include_str!("support/elpi.lp"), include_str!("support/waiting-elpi.lp"))
            }
            Self::Teyjus => {
                (include_str!("support/teyjus.lp"), include_str!("support/waiting-teyjus.lp"))
            }
        };
        let greatest = format!("lf_greatest {}.\n", self.greatest_integer());
        let mut parts = vec![include_str!("support/queries.lp"), own];
        if !signature.domains().is_empty() {
            parts.extend([waiting, include_str!("support/values.lp")]);
        }
        for (domain, _) in signature.domains() {
            match domain {
                Domain::Integers => parts.extend([include_str!("support/integers.lp"), &greatest]),
                Domain::Strings => parts.push(include_str!("support/strings.lp")),
                Domain::Words => parts.push(include_str!("support/words.lp")),
                _ => {}
            }
        }
        parts.join("\n")
    }
}
