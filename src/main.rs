//! The `lfvm` command.

#[global_allocator]
static ALLOCATOR: lfvm::CommandLineAllocator = lfvm::CommandLineAllocator;

fn main() -> std::process::ExitCode {
    lfvm::command_line()
}
