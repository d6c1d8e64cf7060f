//! What `cargo xtask reproduce` and `cargo xtask train` run.

fn main() -> std::process::ExitCode {
    stillbeat_harness::reproduce_with(&[], &[])
}
