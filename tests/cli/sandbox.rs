//! A folder to put files in and run the binary from.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Once};

use serde_json::Value;
use signal_hook::consts::SIGINT;
use tempfile::TempDir;

/// Unary addition, in six lines.
pub const PLUS: &str = "\
nat : type.
z : nat.
s : nat -> nat.
plus : nat -> nat -> nat -> type.
plus_z : plus z N N.
plus_s : plus (s M) N (s P) <- plus M N P.
";

pub const MINI_ML: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/mini-ml.elf");

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        // Tests may run in the background, where SIGINT is ignored. Children inherit that, but
        // not a handler, which for them is the default again.
        static HEEDS_CTRL_C: Once = Once::new();
        HEEDS_CTRL_C.call_once(|| {
            signal_hook::flag::register_conditional_default(SIGINT, Arc::new(true.into())).unwrap();
        });
        Self(TempDir::new().unwrap())
    }

    /// One with `a.elf`: [`PLUS`], then `more` from line 7.
    pub fn with_plus(more: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("a.elf", format!("{PLUS}{more}"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lfvm"));
        command.args(arguments).current_dir(self.0.path());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    /// A shell script, in which `$0` is the binary.
    pub fn shell(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_lfvm")]).current_dir(self.0.path());
        shell
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    pub fn json(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.command(arguments).arg("--json"))
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code().expect("lfvm was killed by a signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{self:#?}");
        self
    }

    /// The events of one kind.
    pub fn events(&self, kind: &str) -> Vec<Value> {
        let all = self.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        all.filter(|event| event["event"] == kind).collect()
    }

    /// One field of each event of one kind.
    pub fn fields(&self, kind: &str, field: &str) -> Vec<Value> {
        self.events(kind).iter().map(|event| event[field].clone()).collect()
    }

    /// The value of a variable in each solution that has it.
    pub fn values(&self, variable: &str) -> Vec<Value> {
        let bindings = self.fields("solution", "bindings");
        bindings.iter().filter_map(|bindings| bindings.get(variable).cloned()).collect()
    }
}
