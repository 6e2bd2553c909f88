//! Any content in a `.lfo` whose lengths and checksum are right.

#![no_main]

#[path = "../../tests/robustness/container.rs"]
mod container;
#[path = "../../tests/robustness/exercise.rs"]
#[expect(dead_code, reason = "each target uses its own half")]
mod exercise;

use std::io::Write;

use container::Container;
use libfuzzer_sys::{Corpus, fuzz_crossover, fuzz_mutator, fuzz_target, fuzzer_mutate};

/// How many bytes one mutation may add.
const GROWTH: usize = 16;

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let mut file = tempfile::Builder::new().suffix(".lfo").tempfile().unwrap();
    file.write_all(bytes).unwrap();
    // A file that is refused is quick to try, so such files would soon crowd out all others.
    if exercise::object(file.path()).is_ok() { Corpus::Keep } else { Corpus::Reject }
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let Some(mut container) = Container::open(&data[..size]) else {
        return fuzzer_mutate(data, size, max_size);
    };
    let piece = container.piece(seed >> 2);
    let length = piece.len();
    // Nearly every field is a small number, and most other changes only break the encoding.
    if seed & 1 == 0 && length > 0 {
        let byte = &mut piece[(seed >> 12) as usize % length];
        *byte = byte.wrapping_add_signed([-2, -1, 1, 2][(seed >> 10) as usize % 4]);
    } else {
        piece.resize(length + GROWTH, 0);
        let length = fuzzer_mutate(piece, length, length + GROWTH);
        piece.truncate(length);
    }
    store(&container, &mut data[..max_size]).unwrap_or(size)
});

// One file's signature with another's code.
fuzz_crossover!(|first: &[u8], second: &[u8], out: &mut [u8], _seed: u32| {
    let both = Container::open(first).zip(Container::open(second));
    let mixed = both.map(|(first, second)| Container { code: second.code, ..first });
    mixed.and_then(|mixed| store(&mixed, out)).unwrap_or(0)
});

fn store(container: &Container, out: &mut [u8]) -> Option<usize> {
    let file = container.seal();
    out.get_mut(..file.len())?.copy_from_slice(&file);
    Some(file.len())
}
