//! Everything that a user can do with an input, under tight limits. Any outcome will do but a panic
//! or a hang. The fuzz targets share this file.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use lfvm::{Console, Error, Event, LoadOptions, Optimizations, Program, Queries, SearchOptions};

/// Loads a source text with every check, and verifies and prints the answers to its queries.
pub fn source(text: &str) -> Result<Program, Error> {
    let mut options = bounded();
    options.allow_unsafe = true;
    options.search.verify = true;
    options.search.proofs = true;
    let mut program = Program::default();
    let outcome = program.extend("input.elf", text, &options, listener(&mut Vec::new()));
    show(program.disassemble(None, Optimizations::default()));
    if outcome.is_ok() && is_worth_compiling(text.as_bytes()) {
        options.search = bounded().search;
        options.search.compile_always = true;
        show(Program::default().extend("input.elf", text, &options, listener(&mut Vec::new())));
    }
    outcome.inspect_err(render).map(|()| program)
}

/// Runs the code of a `.lfo`, then code compiled from its signature, then its goals as new ones.
/// Then checks source against its claims.
pub fn object(path: &Path) -> Result<Program, Error> {
    let mut options = bounded();
    options.queries = Queries::Skip;
    let mut program = Program::load(&[path], &options, |_| ControlFlow::Continue(()))?;
    show(program.disassemble(None, Optimizations::default()));

    let mut goals = Vec::new();
    options.queries = Queries::Answer;
    options.search.collect_always = true;
    show(Program::load(&[path], &options, listener(&mut goals)));
    options.search.collect_always = false;
    if std::fs::read(path).is_ok_and(|bytes| is_worth_compiling(&bytes)) {
        let mut options = options.clone();
        options.search.compile_always = true;
        show(Program::load(&[path], &options, listener(&mut Vec::new())));
    }
    options.search.verify = true;
    options.search.proofs = true;
    options.search.unfold = true;
    show(Program::load(&[path], &options, listener(&mut Vec::new())));
    for goal in goals.iter().take(4) {
        ask(&program, goal, &bounded().search);
    }
    check_later_source(&mut program);
    Ok(program)
}

/// Uses each kind of claim in the fixtures.
const LATER_SOURCE: &[&str] = &[
    "t : nat -> nat -> type. %mode t +N -M. - : t (s N) M <- plus z N K <- t N M. - : t z z.
     %worlds () (t _ _). %total N (t N _). %unique t +N -1M. %reduces M <= N (t N M).",
    "u : nat -> type. %mode u +N. - : u N <- copy N M <- even M. %terminates {} (u _).",
    "%clause e : even (s (s N)) <- even N = [d] even_s (odd_s d).",
    "%clause f : plus (s z) N (s N) = plus_s plus_z.",
    "v : of E T -> type. %mode v +D. - : v D. %worlds (either) (v _). %covers v +D.",
    "w : exp -> type. %mode w +E. - : w E <- same E F. %worlds (plain) (w _). %total {} (w _).",
    "%total {} (same _ _). %total M (plus M _ _). %covers of +E -T.",
    "%worlds () (double _ _). %total {} (double _ _).",
    "%mode copy +M +N.",
    "three : nat.",
    "%thaw nat. three : nat.",
];

pub fn check_later_source(program: &mut Program) {
    let mut options = bounded();
    options.allow_unsafe = true;
    for text in LATER_SOURCE {
        show(program.extend("later.elf", text, &options, listener(&mut Vec::new())));
    }
}

/// Native code takes far longer to make than all the rest, so one input in 16 gets it.
fn is_worth_compiling(input: &[u8]) -> bool {
    crc32fast::hash(input).is_multiple_of(16)
}

fn bounded() -> LoadOptions {
    let mut options = LoadOptions::default();
    let mut input = Some("z. X. [x] x. s z.".to_owned());
    options.search.console = Console::new(|_| Ok(()), move || Ok(input.take()));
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
