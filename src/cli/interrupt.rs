//! Ctrl-C as a request to stop the search at hand, and signals that must wait for a write.
//!
//! A signal that the process was started to ignore, as by `nohup` or a script's `&`, stays ignored.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{self, SIGINT};
use signal_hook::{flag, low_level};

use super::system::is_ignored;

/// The exit code that shells give a process that Ctrl-C ended.
pub const EXIT_CODE: u8 = 130;

/// From now on Ctrl-C sets the flag, for [`Limits::interrupt`](crate::Limits::interrupt). Whoever
/// acts on it and goes on clears it: while it is set, another Ctrl-C ends the process.
pub fn catch() -> Arc<AtomicBool> {
    let is_requested = Arc::new(AtomicBool::new(false));
    if is_ignored(SIGINT) {
        return is_requested;
    }
    // Where no handler can be installed, Ctrl-C keeps its usual meaning.
    let _ =
        flag::register_conditional_shutdown(SIGINT, EXIT_CODE.into(), Arc::clone(&is_requested))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&is_requested)));
    is_requested
}

/// The signals that commonly end a process while it writes.
const FATAL: &[std::ffi::c_int] = &[
    SIGINT,
    consts::SIGTERM,
    #[cfg(unix)]
    consts::SIGHUP,
    #[cfg(unix)]
    consts::SIGXFSZ,
];

/// Lets `job` finish, or clean up, before a signal ends the process. A second one does not wait.
pub fn deferred<T>(job: impl FnOnce() -> T) -> T {
    let (is_urgent, caught) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    for &signal in FATAL.iter().filter(|&&signal| !is_ignored(signal)) {
        // Where no handler can be installed, the signal keeps its usual meaning.
        let _ = flag::register_conditional_default(signal, Arc::clone(&is_urgent))
            .and_then(|_| flag::register(signal, Arc::clone(&is_urgent)))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&caught), signal as usize));
    }
    let outcome = job();
    if is_urgent.swap(true, Ordering::SeqCst) {
        let _ = low_level::emulate_default_handler(caught.load(Ordering::SeqCst) as _);
    }
    outcome
}
