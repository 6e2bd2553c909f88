//! Everything that a user can do with an input, under tight limits. Any outcome will do but a panic
//! or a hang. The fuzz targets share this file.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use lfvm::{Error, Event, LoadOptions, Optimizations, Program, Queries, SearchOptions};

/// Loads a source text with every check, and verifies and prints the answers to its queries.
pub fn source(text: &str) -> Result<Program, Error> {
    let mut options = bounded();
    options.allow_unsafe = true;
    options.search.verify = true;
    options.search.proofs = true;
    let mut program = Program::default();
    let outcome = program.extend("input.elf", text, &options, listener(&mut Vec::new()));
    show(program.disassemble(None, Optimizations::default()));
    outcome.inspect_err(render).map(|()| program)
}

/// Runs the code of a `.lfo`, then code compiled from its signature, then its goals as new ones.
pub fn object(path: &Path) -> Result<Program, Error> {
    let mut options = bounded();
    options.queries = Queries::Skip;
    let program = Program::load(&[path], &options, |_| ControlFlow::Continue(()))?;
    show(program.disassemble(None, Optimizations::default()));

    let mut goals = Vec::new();
    options.queries = Queries::Answer;
    options.search.collect_always = true;
    show(Program::load(&[path], &options, listener(&mut goals)));
    options.search.collect_always = false;
    options.search.verify = true;
    options.search.proofs = true;
    options.search.unfold = true;
    show(Program::load(&[path], &options, listener(&mut Vec::new())));
    for goal in goals.iter().take(4) {
        ask(&program, goal, &bounded().search);
    }
    Ok(program)
}

fn bounded() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.search.limits.steps = Some(300);
    options.search.limits.time = Some(Duration::from_millis(200));
    options.search.limits.memory = Some(16 << 20);
    options
}

/// Collects the goals that are posed.
fn listener(goals: &mut Vec<String>) -> impl FnMut(Event) -> ControlFlow<()> {
    let mut events = 0;
    move |event| {
        match event {
            Event::Query(query) => goals.push(query.goal),
            Event::Warning(warning) => render(&warning),
            _ => {}
        }
        events += 1;
        if events < 100 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

fn ask(program: &Program, goal: &str, options: &SearchOptions) {
    show(program.query(goal, options).map(|answers| answers.take(3).for_each(show)));
}

fn show<T>(outcome: Result<T, Error>) {
    outcome.err().iter().for_each(render);
}

fn render(message: &impl ToString) {
    assert!(!message.to_string().is_empty());
}
