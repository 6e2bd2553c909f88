//! Ending with a message and an exit code when the system has no more memory to give.
//!
//! Limits stop a search before that, but loading has none, and `--max-memory` may be set too high.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{panic, thread};

use super::report::{Format, LIMIT_EXIT_CODE};
use super::{json, status, system};

const MESSAGE: &str = "out of memory: the system refused to give more";
const STACK_BYTES: usize = 4 << 20;

/// The message, if it is to be an event. It is made ahead, while there is memory for it.
static EVENT: OnceLock<String> = OnceLock::new();

/// Runs `job` so that a lack of memory for a stack ends in [`exit`] too.
pub fn guarded<T>(job: impl FnOnce() -> T) -> T {
    system::spare_address_space();
    // Stack segments and threads are mapped past the allocator, and a refusal is a panic that
    // cites the system's error.
    let refusal = io::Error::from_raw_os_error(libc::ENOMEM).to_string();
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match panic.payload().downcast_ref::<String>() {
        Some(message) if message.contains(&refusal) => exit(),
        _ => usual(panic),
    }));
    // The main thread's own stack is mapped as it is used, and a refusal there is a fatal signal.
    stacker::grow(STACK_BYTES, job)
}

pub fn report_in(format: Format) {
    if format.json {
        // Its first use allocates its buffer.
        let _ = io::stdout();
        EVENT.get_or_init(|| json::error(MESSAGE));
    }
}

/// Allocates nothing. Output is flushed as it is written, so none is lost.
#[cold]
pub fn exit() -> ! {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    while IS_EXITING.swap(true, Ordering::Relaxed) {
        // Another thread is saying it.
        thread::sleep(Duration::from_secs(1));
    }
    status::erase();
    let _ = match EVENT.get() {
        Some(event) => io::stdout().write_all(event.as_bytes()),
        None => writeln!(io::stderr(), "error: {MESSAGE}"),
    };
    signal_hook::low_level::exit(LIMIT_EXIT_CODE.into())
}
