//! Queries one program from several threads: `cargo run --example threads`.

use std::ops::ControlFlow;
use std::thread;
use std::time::Duration;

use lfvm::{Error, LoadOptions, Program, SearchOptions};

const MINI_ML: &str = include_str!("mini-ml.elf");
const EXPRESSIONS: [&str; 4] = ["times", "times @ two", "lam [x] x", "lam [x] x @ x"];

fn main() -> Result<(), Error> {
    let mut program = Program::default();
    let ignore_events = |_| ControlFlow::Continue(());
    program.extend("mini-ml.elf", MINI_ML, &LoadOptions::default(), ignore_events)?;

    // Each search owns its machine, so the threads share the program by reference.
    let program = &program;
    thread::scope(|scope| {
        let workers = EXPRESSIONS.map(|expression| scope.spawn(|| infer(program, expression)));
        for (expression, worker) in EXPRESSIONS.into_iter().zip(workers) {
            match worker.join().expect("a worker panicked")? {
                Some(inferred) => println!("{expression} : {inferred}"),
                None => println!("{expression} has no type"),
            }
        }
        Ok(())
    })
}

/// The most general type of an expression, if it has one.
fn infer(program: &Program, expression: &str) -> Result<Option<String>, Error> {
    let mut options = SearchOptions::default();
    options.limits.time = Some(Duration::from_secs(10));
    let first = program.query(&format!("of ({expression}) T"), &options)?.next().transpose()?;
    Ok(first.and_then(|answer| answer.binding("T").map(str::to_owned)))
}
