//! The `lfvm` command.

fn main() -> std::process::ExitCode {
    lfvm::command_line()
}
