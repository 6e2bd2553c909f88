//! A sentence in which names are told apart from words, so that each format can mark them its own
//! way. Marks in the text would not do: a name may hold any of them.

use std::fmt::{self, Display};

use serde::{Serialize, Serializer};

use super::report::Site;

#[derive(Debug)]
pub enum Part<'p> {
    Words(String),
    /// A name or a goal, and the declaration that explains it.
    Code(String, Site<'p>),
    /// Where the code before it is declared, for a format that has no links.
    Place(Site<'p>),
}

#[derive(Debug, Default)]
pub struct Message<'p>(pub Vec<Part<'p>>);

impl<'p> Message<'p> {
    pub fn words(self, words: impl Into<String>) -> Self {
        self.then(Part::Words(words.into()))
    }

    pub fn code(self, code: &str, site: Site<'p>) -> Self {
        self.then(Part::Code(code.into(), site))
    }

    pub fn name(self, site: Site<'p>) -> Self {
        self.code(&site.label(), site)
    }

    pub fn name_and_place(self, site: Site<'p>) -> Self {
        self.name(site).then(Part::Place(site))
    }

    fn then(mut self, part: Part<'p>) -> Self {
        self.0.push(part);
        self
    }
}

impl Display for Message<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Part::Words(words) => out.write_str(words),
            Part::Code(code, _) => write!(out, "`{code}`"),
            Part::Place(site) => write!(out, " ({})", site.place()),
        })
    }
}

impl Serialize for Message<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
