//! Ctrl-C as a request to stop the search at hand.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// The exit code that shells give a process that Ctrl-C ended.
pub const EXIT_CODE: u8 = 130;

/// From now on Ctrl-C sets the flag, for [`Limits::interrupt`](crate::Limits::interrupt). Whoever
/// acts on it and goes on clears it: while it is set, another Ctrl-C ends the process.
pub fn catch() -> Arc<AtomicBool> {
    let is_requested = Arc::new(AtomicBool::new(false));
    // Where no handler can be installed, Ctrl-C keeps its usual meaning.
    let _ =
        flag::register_conditional_shutdown(SIGINT, EXIT_CODE.into(), Arc::clone(&is_requested))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&is_requested)));
    is_requested
}
