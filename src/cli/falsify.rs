use std::fmt::Write;

use clap::Args;
use lfvm_compiler::source::visible;
use serde::Serialize;

use super::flags::Flags;
use super::report::{Failure, Format, Reporter, unless_closed};
use super::{Inputs, interrupt};
use crate::{Falsification, FalsifyOptions, Input, Limits, LoadOptions, Program, Queries};

/// A type and a term that are longer than this together go on two lines.
const ONE_LINE: usize = 70;

/// Look for counterexamples to theorems; the input's own queries are not run
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm falsify safety.elf --theorem progress --timeout 30")]
#[command(mut_arg("timeout", |it| it.help("The time to spend on each theorem [default: 10]")))]
#[command(mut_arg("max_memory", |it| it.help("Bound the memory of each of the many searches [default: 256MiB]")))]
#[command(mut_arg("skip_meta", |it| it.hide(true)))]
pub struct Falsify {
    #[command(flatten)]
    inputs: Inputs,
    /// A family with a %mode or a %theorem [default: each that is not checked]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    theorem: Option<String>,
    /// Decides the random cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    flags: Flags,
}

impl Falsify {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let options = LoadOptions { tolerates_claims: true, ..self.flags.options(Queries::Skip) };
        if options.skip_meta {
            return Err(Failure::Usage(
                "`--skip-meta` would skip the modes that state the theorems".into(),
            ));
        }
        let mut program = self.inputs.load(&options, out)?;
        program.take_object_claims()?;
        let mut options = FalsifyOptions { seed: self.seed, search: options.search };
        options.search.limits.interrupt = Some(interrupt::catch());
        theorems(&program, self.theorem.as_deref(), &options, self.format, out)
    }
}

/// Reports on one theorem, or on each that is not checked.
pub fn theorems(
    program: &Program,
    name: Option<&str>,
    options: &FalsifyOptions,
    format: Format,
    out: &mut Reporter,
) -> Result<(), Failure> {
    let names = name.map_or_else(|| program.unchecked_theorems(), |it| Ok(vec![it.into()]))?;
    if names.is_empty() && !format.json {
        out.print("nothing to falsify: no family with a `%mode` or a `%theorem` is unchecked\n")?;
    }
    let mut is_refuted = false;
    for name in names {
        let outcome = program.falsify(&name, options)?;
        is_refuted |= outcome.counterexample.is_some();
        let written = out.print(&if format.json {
            json(&outcome)
        } else {
            text(&outcome, &options.search.limits)
        });
        if written.is_err() && is_refuted {
            unless_closed(written)?;
            break;
        }
        written?;
    }
    if is_refuted { Err(Failure::Refuted) } else { Ok(()) }
}

pub fn text(outcome: &Falsification, limits: &Limits) -> String {
    let &Falsification { cases, undecided, exhausted_size, largest_size, .. } = outcome;
    let (name, seconds) = (&outcome.theorem, outcome.time.as_secs_f64());
    let tried = format!("{cases} case{}", if cases == 1 { "" } else { "s" });
    let Some(found) = &outcome.counterexample else {
        let extent = match (outcome.is_exhausted, cases) {
            _ if outcome.is_trivial => {
                return format!(
                    "{name}: no counterexample: any outputs exist whatever the inputs are, so only its proof can be at fault\n"
                );
            }
            (true, 0) => {
                return format!("{name}: no counterexample, because there are no inputs\n");
            }
            (false, 0) if limits.steps.or(limits.memory).is_some() => {
                "no inputs were found within `--max-steps` and `--max-memory`".to_owned()
            }
            (true, _) => "there are no others".to_owned(),
            (false, 0) => {
                format!("no inputs were found, and none exist up to size {exhausted_size}")
            }
            (false, _) => {
                format!(
                    "all up to size {}, the largest of size {largest_size}",
                    exhausted_size.min(largest_size)
                )
            }
        };
        return format!(
            "{name}: no counterexample in {tried}, {undecided} undecided ({seconds:.1} s): {extent}\n"
        );
    };
    let (file, line) = (visible::line(&outcome.location.file), outcome.location.line);
    let mut text = format!("{name} ({file}:{line}) is false, after {tried} ({seconds:.1} s):\n");
    let mut add = |line: std::fmt::Arguments| {
        writeln!(text, "  {line}").expect("writing to a string cannot fail");
    };
    for input in &found.inputs {
        let Input { classifier, term } = input;
        let gap = if classifier.len() + term.len() > ONE_LINE { "\n    " } else { " " };
        add(format_args!("_ : {classifier}{gap}= {term}."));
    }
    add(format_args!("% This has no solution:\n  %query 0 1 {}.", found.goal));
    found.notes.iter().flat_map(|it| it.lines()).for_each(|line| add(format_args!("% {line}")));
    text
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Line<'a> {
    Counterexample {
        theorem: &'a str,
        inputs: Vec<InputJson<'a>>,
        goal: &'a str,
        notes: &'a [String],
        file: &'a str,
        line: u32,
    },
    Tried {
        theorem: &'a str,
        refuted: bool,
        cases: u64,
        undecided: u64,
        exhausted_size: u32,
        largest_size: u32,
        exhausted: bool,
        seconds: f64,
    },
}

#[derive(Serialize)]
struct InputJson<'a> {
    r#type: &'a str,
    term: &'a str,
}

fn json(outcome: &Falsification) -> String {
    let Falsification { ref theorem, cases, undecided, exhausted_size, largest_size, .. } =
        *outcome;
    let found = outcome.counterexample.as_ref().map(|found| Line::Counterexample {
        theorem,
        inputs: Vec::from_iter(
            found.inputs.iter().map(|it| InputJson { r#type: &it.classifier, term: &it.term }),
        ),
        goal: &found.goal,
        notes: &found.notes,
        file: &outcome.location.file,
        line: outcome.location.line,
    });
    let tried = Line::Tried {
        theorem,
        refuted: found.is_some(),
        cases,
        undecided,
        exhausted_size,
        largest_size,
        exhausted: outcome.is_exhausted,
        seconds: outcome.time.as_secs_f64(),
    };
    let render = |line| serde_json::to_string(&line).expect("every key is a string") + "\n";
    found.into_iter().chain([tried]).map(render).collect()
}
