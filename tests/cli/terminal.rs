//! The conventions of terminals and shells.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::sandbox::{Outcome, Sandbox};

/// A command on a pseudo-terminal.
struct Session {
    child: Child,
    terminal: File,
}

impl Session {
    fn start(command: Command) -> Self {
        Self::of_width(command, 0)
    }

    fn of_width(mut command: Command, columns: u16) -> Self {
        let size =
            nix::pty::Winsize { ws_row: columns, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
        let pair = nix::pty::openpty(&size, None).unwrap();
        let end = || pair.slave.try_clone().unwrap();
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        Self { child, terminal: pair.master.into() }
    }

    fn read_until(&mut self, end: &str) -> String {
        let (mut seen, mut byte) = (Vec::new(), [0]);
        while !seen.ends_with(end.as_bytes()) {
            self.terminal.read_exact(&mut byte).unwrap();
            seen.extend(byte);
        }
        String::from_utf8(seen).unwrap()
    }

    fn enter(&mut self, line: &str) {
        writeln!(self.terminal, "{line}").unwrap();
    }

    fn interrupt(&self) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
    }

    fn exit_code(mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

#[test]
fn colour_follows_the_environment() {
    let sandbox = Sandbox::new();
    for arguments in [["check", "none.elf"], ["check", "--none"]] {
        for (name, value, on_terminal, in_pipe) in [
            ("CLICOLOR", "1", true, false),
            ("CLICOLOR", "0", false, false),
            ("CLICOLOR_FORCE", "1", true, true),
            ("CLICOLOR_FORCE", "0", true, false),
            ("NO_COLOR", "1", false, false),
            ("TERM", "dumb", false, false),
        ] {
            let command = || {
                let mut command = sandbox.command(&arguments);
                command.env("TERM", "xterm").env(name, value);
                command
            };
            let mut session = Session::start(command());
            assert_eq!(session.read_until("none").contains('\x1b'), on_terminal, "{name}={value}");
            assert_eq!(session.exit_code(), Some(2));
            assert_eq!(
                Outcome::of(&mut command()).stderr.contains('\x1b'),
                in_pipe,
                "{name}={value}"
            );
        }
    }
}

#[test]
fn ctrl_c_on_a_dumb_terminal_discards_the_entry_and_keeps_the_session() {
    let sandbox = Sandbox::with_plus("");
    let mut command = sandbox.command(&["repl", "a.elf"]);
    command.env("TERM", "dumb").env("XDG_STATE_HOME", sandbox.path(""));
    let mut session = Session::start(command);
    session.read_until("?- ");
    session.enter("plus nonsense");
    session.read_until("|  ");
    for _ in 0..3 {
        session.interrupt();
        session.read_until("?- ");
    }
    session.enter("plus X Y (s z).");
    assert!(session.read_until("stop) ").contains("X = z"));
    session.interrupt();
    assert!(!session.read_until("?- ").contains(['\x1b', '=']));
    session.enter(":quit");
    assert_eq!(session.exit_code(), Some(0));
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let sandbox = Sandbox::new();
    let mut session = Session::start(sandbox.shell("trap '' INT; exec \"$0\" server"));
    session.read_until("%% OK %%");
    session.interrupt();
    for _ in 0..2 {
        session.enter("version");
        assert!(!session.read_until("%% OK %%").contains("interrupt"));
    }
    session.enter("quit");
    assert_eq!(session.exit_code(), Some(0));
}

#[test]
fn long_terms_break_at_the_width_of_a_terminal_and_nowhere_else() {
    let number = "(s ".repeat(30) + "z" + &")".repeat(30);
    let sandbox = Sandbox::with_plus(&format!(
        "same : nat -> nat -> type. - : same N N. %query 1 1 same {number} X."
    ));
    let shown = Session::of_width(sandbox.command(&["run", "a.elf"]), 60).read_until("Solution 1:");
    let piped = sandbox.run(&["run", "a.elf"]).exits(0).stdout;
    assert!(shown.lines().all(|line| line.trim_end_matches([')', '\r']).len() <= 60), "{shown}");
    assert!(piped.lines().any(|line| line.len() > 120));
    assert!(
        shown.split_whitespace().zip(piped.split_whitespace()).all(|(one, other)| one == other)
    );
}
