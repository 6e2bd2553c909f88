use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::Flags;
use super::outputs::{self, is_standard_output};
use super::report::{Failure, Format, Reporter, unless_closed};
use super::{Inputs, interrupt};
use crate::profile::{Profiler, Report, SortKey, Weight};
use crate::{Error, Program, Queries, SearchOptions};

const EXAMPLES: &str = "\
Examples:
  lfvm profile examples/mini-ml.elf --sort wasted --top 5
  lfvm profile examples/mini-ml.elf --goal 'eval (times @ three @ three) V' --html profile.html";

/// Show where the search spends its work
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Profile {
    #[command(flatten)]
    inputs: Inputs,
    /// Profile this goal, not the input's own %query and %solve declarations
    #[arg(long, allow_hyphen_values = true)]
    goal: Option<String>,
    /// Look for at most this many answers to the goal
    #[arg(short = 'n', value_name = "N", default_value = "1", requires = "goal")]
    count: NonZeroU64,
    /// Look for every answer to the goal
    #[arg(long, conflicts_with = "count", requires = "goal")]
    all: bool,
    /// Print this many rows of each table
    #[arg(long, value_name = "N", default_value_t = Report::TOP)]
    top: usize,
    /// Order the rows by this column
    #[arg(long, value_name = "KEY", value_enum, default_value_t)]
    sort: SortKey,
    /// Write one page with sortable tables, the flame graph and the source shaded by cost
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write a flame graph as SVG
    #[arg(long, value_name = "FILE")]
    flamegraph: Option<PathBuf>,
    /// Write folded stacks; `-`, here and above, is standard output in place of the tables
    #[arg(long, value_name = "FILE")]
    folded: Option<PathBuf>,
    /// What the stacks and the flame graph measure
    #[arg(long, value_enum, default_value = "time")]
    weight: Weight,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    flags: Flags,
}

type Render = fn(&Report, Weight) -> String;

impl Profile {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let piped = self.outputs().filter(|(path, _)| is_standard_output(path)).count();
        if piped + usize::from(self.format.json) > 1 {
            return Err(Failure::Usage("only one format can go to standard output".into()));
        }
        let queries = if self.goal.is_some() { Queries::Skip } else { Queries::Count };
        let mut options = self.flags.options(queries);
        options.search.limits.interrupt = Some(interrupt::catch());
        if let Some(text) = &self.goal {
            let program = self.inputs.load(&options, out)?;
            let count = if self.all { u64::MAX } else { self.count.get() };
            return goal(&program, text, &options.search, count, |it| self.show(it, &program, out));
        }

        let mut profiler = Profiler::default();
        let (program, loaded) =
            Program::load_watched(&self.inputs.paths, &options, &mut profiler, |warning| {
                // If it cannot be written, writing the profile will say so.
                let _ = out.event(&warning);
                ControlFlow::Continue(())
            });
        if let Some(report) = profiler.report(&program) {
            self.show(report, &program, out)?;
        } else if loaded.is_ok() {
            let advice = "the input runs no search, so name a goal with `--goal`";
            return Err(Failure::Usage(advice.into()));
        }
        Ok(loaded?)
    }

    /// A file that cannot be written does not cost the tables, nor a closed pipe the files.
    fn show(&self, mut report: Report, program: &Program, out: &Reporter) -> Result<(), Failure> {
        report.sort(self.sort);
        let rendered: Vec<_> =
            self.outputs().map(|(path, render)| (path, render(&report, self.weight))).collect();
        let written = outputs::write(&rendered, &self.inputs.originals(program));
        if self.outputs().any(|(path, _)| is_standard_output(path)) {
            return written;
        }
        let tables = if self.format.json { report.json() } else { report.text(self.top) };
        written.and(unless_closed(out.print(&tables)))
    }

    fn outputs(&self) -> impl Iterator<Item = (&Path, Render)> {
        let all: [(_, Render); 3] = [
            (&self.html, |report, weight| report.html(weight)),
            (&self.flamegraph, |report, weight| report.flame_graph(weight)),
            (&self.folded, |report, weight| report.folded(weight)),
        ];
        all.into_iter().filter_map(|(path, render)| Some((path.as_deref()?, render)))
    }
}

/// Profiles the search for `count` answers to a goal, and shows the report however the search ends.
pub fn goal(
    program: &Program,
    goal: &str,
    options: &SearchOptions,
    count: u64,
    show: impl FnOnce(Report) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut profiler = Profiler::default();
    let searched =
        program.query_watched(goal, options, count, &mut profiler, |_| Ok::<_, Error>(()));
    profiler.report(program).map_or(Ok(()), show)?;
    Ok(program.require_solution(goal, options, searched?)?)
}
