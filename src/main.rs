//! The `coffs` command.

fn main() -> std::process::ExitCode {
    coffs::run(std::env::args_os())
}
