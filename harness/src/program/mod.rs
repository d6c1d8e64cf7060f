//! The command line, which a crate elsewhere can run with methods of its own.

mod catalogue;
mod chosen;
mod reproduce;
mod shelf;
mod train;

use std::io::Write;
use std::process::ExitCode;

use anyhow::bail;
use clap::{CommandFactory, FromArgMatches, Parser};
use stillbeat_core::{DetectorEntry, StagerEntry};

/// Does what `cargo xtask reproduce` does with this process's arguments, and ranks these
/// `detectors` and `stagers` beside Stillbeat's own.
///
/// Outside a checkout of Stillbeat, the bundled studies are built in, and `results/` and `data/`
/// lie in the working folder. `examples/own-methods` is a whole crate that calls this.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     stillbeat_harness::reproduce_with(&[], &[])
/// }
/// ```
pub fn reproduce_with(detectors: &[DetectorEntry], stagers: &[StagerEntry]) -> ExitCode {
    // One program for both tasks, because linking polars is slow.
    let outcome = if std::env::args_os().nth(1).is_some_and(|first| first == "--train") {
        train::run(&train::Arguments::parse_from(std::env::args_os().skip(1)))
    } else {
        let is_ours = detectors.is_empty() && stagers.is_empty();
        let arguments = parse(if is_ours { "cargo xtask reproduce" } else { "cargo run --" });
        Methods::with(detectors, stagers).and_then(|methods| reproduce::run(&arguments, &methods))
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn parse(program: &str) -> reproduce::Arguments {
    let command = reproduce::Arguments::command()
        .bin_name(program)
        .after_help(format!("Example:\n  {program} pulse --data ~/recordings"));
    reproduce::Arguments::from_arg_matches(&command.get_matches())
        .unwrap_or_else(|error| error.exit())
}

/// Every method that a study may name.
struct Methods {
    detectors: Vec<DetectorEntry>,
    stagers: Vec<StagerEntry>,
}

impl Methods {
    fn with(detectors: &[DetectorEntry], stagers: &[StagerEntry]) -> anyhow::Result<Self> {
        let detectors = [&stillbeat_detectors::all(), detectors].concat();
        let stagers = [&stillbeat_sleep_stagers::all(), stagers].concat();
        check_distinct(detectors.iter().map(|entry| entry.info().name))?;
        check_distinct(stagers.iter().map(|entry| entry.info().name))?;
        Ok(Self { detectors, stagers })
    }
}

/// A study would silently run the first of two namesakes.
fn check_distinct<'a>(mut names: impl Iterator<Item = &'a str>) -> anyhow::Result<()> {
    let mut seen = std::collections::BTreeSet::new();
    if let Some(name) = names.find(|name| !seen.insert(name.to_lowercase())) {
        bail!("two methods are called '{name}'; give yours another name in its `info`");
    }
    Ok(())
}

/// The files are the result, so a closed pipe must not stop the run.
fn say(text: &str) {
    let _ = std::io::stdout().write_all(text.as_bytes());
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_namesake_of_a_listed_method_is_refused() {
        let refusal = super::Methods::with(&stillbeat_detectors::all()[..1], &[]).err().unwrap();
        assert!(refusal.to_string().starts_with("two methods are called 'tracker'"));
    }
}
