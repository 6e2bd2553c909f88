//! The outputs that flags name: `.lfo` files, profiles and exported programs.

use std::io;
use std::path::Path;

use super::report::{Failure, unless_closed};
use super::{interrupt, streams};
use crate::output::{self, Destination, Originals, Output};

pub const STANDARD_OUTPUT: &str = "-";

/// Also under such names as `/dev/stdout`. Nothing else may then be written there.
pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new(STANDARD_OUTPUT)
        || Destination::of(path).is_ok_and(|it| it == Destination::StandardOutput)
}

/// Writes nothing if any output is refused. Text among them has its escapes already.
pub fn write(outputs: &[(&Path, impl AsRef<[u8]>)], originals: &Originals) -> Result<(), Failure> {
    let checked = outputs.iter().map(|&(path, _)| match is_standard_output(path) {
        true => Output::new(path, Destination::StandardOutput, originals),
        false => Output::at(path, originals),
    });
    let checked: Vec<_> = checked.collect::<Result<_, _>>()?;
    let filled = checked.iter().zip(outputs.iter().map(|(_, bytes)| bytes.as_ref()));
    let (files, others): (Vec<_>, Vec<_>) = filled.partition(|it| it.0.destination.is_file());
    // A stream may wait for its reader without end, so only files hold signals back.
    if !files.is_empty() {
        interrupt::deferred(|| output::write(&files))?;
    }
    others.into_iter().try_for_each(|(output, bytes)| match output.destination {
        Destination::StandardOutput => unless_closed(streams::write(io::stdout(), bytes)),
        _ => Ok(output::write(&[(output, bytes)])?),
    })
}
