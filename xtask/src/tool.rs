//! Starts other programs, and says how a task ended.

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, ExitCode};

#[derive(Debug)]
pub(crate) struct Failure {
    status: u8,
    /// Empty if another program has already said what went wrong.
    pub(crate) message: String,
}

impl Failure {
    pub(crate) fn new(message: String) -> Self {
        Self { status: 1, message }
    }

    pub(crate) fn usage(mistake: String, usage: &str) -> Self {
        Self { status: 2, message: format!("{mistake}\n\n{usage}") }
    }

    pub(crate) fn at(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn report(self) -> ExitCode {
        if !self.message.is_empty() {
            eprintln!("error: {}", self.message);
        }
        ExitCode::from(self.status)
    }
}

/// A cargo command for the checkout at `root`.
pub(crate) fn cargo(root: &Path, command: &str) -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args([command, "--manifest-path"]).arg(root.join("Cargo.toml"));
    without_package(&mut cargo);
    cargo
}

/// Drops the variables that describe xtask's own package. Build scripts watch them, and would run
/// again after every plain `cargo build`.
pub(crate) fn without_package(command: &mut Command) -> &mut Command {
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}

/// Runs `command` to its end. If it fails, its exit status becomes the task's.
pub(crate) fn run(command: &mut Command) -> Result<(), Failure> {
    run_with(command, |_| ())
}

/// As [`run`], with something to do `meanwhile`.
pub(crate) fn run_with(
    command: &mut Command,
    meanwhile: impl FnOnce(&mut Child),
) -> Result<(), Failure> {
    let status = command.spawn().and_then(|mut child| {
        meanwhile(&mut child);
        child.wait()
    });
    let name = command.get_program().display();
    let status = status.map_err(|error| Failure::new(format!("cannot start {name}: {error}")))?;
    match status.code().and_then(|code| u8::try_from(code).ok()) {
        Some(0) => Ok(()),
        Some(status) => Err(Failure { status, message: String::new() }),
        None => Err(Failure::new(format!("{name} ended with {status}"))),
    }
}

/// Prints a line. A reader that has had enough is not an error.
pub(crate) fn say(text: &str) -> Result<(), Failure> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
