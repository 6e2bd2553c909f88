//! Searching, checking, compiling and loading each workload.

use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use lfvm::{LoadOptions, Optimizations, Program, Queries, SearchOptions};
use tempfile::TempDir;

/// The name and the `.cfg` file of every workload.
fn workloads() -> Vec<(String, PathBuf)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads");
    let mut workloads: Vec<_> = (fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "cfg"))
        .map(|path| (path.file_stem().unwrap().to_string_lossy().into_owned(), path))
        .collect();
    workloads.sort();
    workloads
}

fn load(path: &Path, queries: Queries) -> Program {
    let mut options = LoadOptions::default();
    options.queries = queries;
    Program::load(&[path], &options, |_| ControlFlow::Continue(())).unwrap()
}

/// Every solution of `main`, for the workloads that have one.
fn search(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("search");
    let options = SearchOptions::default();
    for (name, path) in workloads() {
        let program = load(&path, Queries::Skip);
        if program.query("main", &options).is_ok() {
            group.bench_function(name, |bencher| {
                // Checks the number of solutions.
                load(&path, Queries::Count);
                bencher
                    .iter(|| program.query("main", &options).unwrap().map(Result::unwrap).count());
            });
        }
    }
}

/// Parsing and type reconstruction, and then those with lowering and writing a `.lfo`.
fn compile(criterion: &mut Criterion) {
    let folder = TempDir::new().unwrap();
    let object = folder.path().join("workload.lfo");
    for (name, path) in workloads() {
        criterion.bench_function(&format!("elaborate/{name}"), |bencher| {
            bencher.iter(|| load(&path, Queries::Skip));
        });
        criterion.bench_function(&format!("compile/{name}"), |bencher| {
            let defaults = Optimizations::default();
            bencher.iter(|| load(&path, Queries::Skip).write(&object, defaults).unwrap());
        });
    }
}

/// Reading and verifying a `.lfo`.
fn load_object(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("load");
    let folder = TempDir::new().unwrap();
    let object = folder.path().join("workload.lfo");
    for (name, path) in workloads() {
        load(&path, Queries::Skip).write(&object, Optimizations::default()).unwrap();
        group.bench_function(name, |bencher| bencher.iter(|| load(&object, Queries::Skip)));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = search, compile, load_object
}
criterion_main!(benches);
