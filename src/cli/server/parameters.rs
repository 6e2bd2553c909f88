//! What `set` and `get` work on.

use lfvm_bytecode_format::Map;
use lfvm_compiler::print;

use super::{Halt, only_word, required};
use crate::{LoadOptions, Queries, layout};

#[derive(Clone, Copy)]
enum Kind {
    Natural,
    /// A natural number, or `*` for none.
    Limit,
    Boolean,
    OneOf(&'static [&'static str]),
}

/// Twelf's parameters, and their first values.
const PARAMETERS: &[(&str, Kind, &str)] = &[
    ("chatter", Kind::Natural, "3"),
    ("doubleCheck", Kind::Boolean, "false"),
    ("unsafe", Kind::Boolean, "false"),
    ("autoFreeze", Kind::Boolean, "true"),
    ("Print.implicit", Kind::Boolean, "false"),
    ("Print.depth", Kind::Limit, "*"),
    ("Print.length", Kind::Limit, "*"),
    ("Print.indent", Kind::Natural, "3"),
    ("Print.width", Kind::Natural, "80"),
    ("Trace.detail", Kind::Natural, "1"),
    ("Compile.optimize", Kind::OneOf(&["No", "LinearHeads", "Indexing"]), "LinearHeads"),
    ("Recon.trace", Kind::Boolean, "false"),
    ("Recon.traceMode", Kind::OneOf(&["Progressive", "Omniscient"]), "Omniscient"),
    ("Prover.strategy", Kind::OneOf(&["FRS", "RFS"]), "FRS"),
    ("Prover.maxSplit", Kind::Natural, "2"),
    ("Prover.maxRecurse", Kind::Natural, "10"),
    ("Table.strategy", Kind::OneOf(&["Variant", "Subsumption"]), "Variant"),
    ("Table.strengthen", Kind::Boolean, "false"),
];

impl Kind {
    /// The value that `arguments` give, as `get` prints it.
    fn parse(self, arguments: &str) -> Result<String, Halt> {
        let what = match self {
            Self::Natural => "natural number".into(),
            Self::Limit => "natural number or `*'".into(),
            Self::Boolean => "boolean".into(),
            Self::OneOf(words) => format!("choice of {}", words.join(", ")),
        };
        let word = only_word(arguments, &what)?;
        let value = match (self, word) {
            (Self::Limit, "*") | (Self::Boolean, "true" | "false") => Some(word.to_owned()),
            (Self::Natural | Self::Limit, _) => word.parse().ok().map(|n: usize| n.to_string()),
            (Self::OneOf(words), _) if words.contains(&word) => Some(word.to_owned()),
            _ => None,
        };
        value.ok_or_else(|| Halt::refusal(format!("`{word}' is not a {what}")))
    }
}

/// How terms are shown.
#[derive(Clone, Copy)]
pub struct Style {
    pub print: print::Options,
    width: usize,
    indent: usize,
}

impl Style {
    /// Breaks the long lines of a text.
    pub fn fill(self, text: &str) -> String {
        layout::fill(text, self.width, self.indent.min(self.width))
    }
}

pub struct Parameters {
    /// What the command line asked for.
    base: LoadOptions,
    values: Map<&'static str, String>,
}

impl Parameters {
    pub fn new(base: LoadOptions) -> Self {
        let mut values: Map<_, _> =
            PARAMETERS.iter().map(|&(name, _, value)| (name, value.to_owned())).collect();
        values.insert("unsafe", base.allow_unsafe.to_string());
        values.insert("doubleCheck", base.search.verify.to_string());
        Self { base, values }
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        PARAMETERS.iter().map(|&(name, ..)| name)
    }

    pub fn get(&self, name: &str) -> Result<&str, Halt> {
        Ok(&self.values[find(name)?.0])
    }

    pub fn set(&mut self, name: &str, arguments: &str) -> Result<(), Halt> {
        let (name, kind) = find(name)?;
        self.values.insert(name, kind.parse(arguments)?);
        Ok(())
    }

    pub fn chatter(&self) -> usize {
        self.number("chatter").unwrap_or_default()
    }

    /// Whether declarations, queries and answers are shown as they load.
    pub fn echoes(&self) -> bool {
        self.chatter() >= 3
    }

    pub fn load_options(&self) -> LoadOptions {
        let mut options = self.base.clone();
        options.queries = if self.echoes() { Queries::Answer } else { Queries::Count };
        options.allow_unsafe = self.is_on("unsafe");
        options.search.verify = self.is_on("doubleCheck");
        options.search.print = self.print_options();
        options
    }

    pub fn auto_freezes(&self) -> bool {
        self.is_on("autoFreeze")
    }

    pub fn style(&self) -> Style {
        let [width, indent] =
            ["Print.width", "Print.indent"].map(|name| self.number(name).unwrap_or_default());
        Style { print: self.print_options(), width, indent }
    }

    pub fn trace_detail(&self) -> usize {
        self.number("Trace.detail").unwrap_or_default()
    }

    fn print_options(&self) -> print::Options {
        print::Options {
            implicit: self.is_on("Print.implicit"),
            depth: self.number("Print.depth"),
            length: self.number("Print.length"),
            ..print::Options::default()
        }
    }

    fn is_on(&self, name: &str) -> bool {
        self.values[name] == "true"
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.values[name].parse().ok()
    }
}

fn find(name: &str) -> Result<(&'static str, Kind), Halt> {
    let name = required(name, "parameter")?;
    let found = PARAMETERS.iter().find(|parameter| parameter.0 == name);
    let unknown = || Halt::refusal(format!("Unknown parameter `{name}'"));
    found.map(|&(name, kind, _)| (name, kind)).ok_or_else(unknown)
}
