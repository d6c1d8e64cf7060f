//! Adds one line to each of the lists that name a detector.

use std::path::PathBuf;

use crate::change::Change;
use crate::tool::Failure;

/// Adds `line` to the workspace's own crates under a manifest's `heading`, in sorted order.
pub(super) fn dependency(path: PathBuf, heading: &str, line: &str) -> Result<Change, Failure> {
    insert(path, line, heading, |lines| {
        let first = lines.iter().position(|own| own.trim() == heading)? + 1;
        let table = || (first..lines.len()).take_while(|&i| !lines[i].starts_with('['));
        let ours = || table().filter(|&i| lines[i].starts_with("stillbeat-"));
        ours().find(|&i| lines[i] > line).or(ours().last().map(|i| i + 1)).or(Some(first))
    })
}

/// Adds `line` at the end of the list of detectors, where it is no sensor's default.
pub(super) fn entry(path: PathBuf, line: &str) -> Result<Change, Failure> {
    insert(path, line, "the list in `all`", |lines| {
        let first = lines.iter().position(|own| own.starts_with("pub fn all("))?;
        (first..lines.len()).find(|&i| lines[i].trim() == "]")
    })
}

fn insert(
    path: PathBuf,
    line: &str,
    place: &str,
    find: impl Fn(&[&str]) -> Option<usize>,
) -> Result<Change, Failure> {
    Change::edit(path, place, |text| {
        let line = format!("{line}{}", if text.contains("\r\n") { "\r\n" } else { "\n" });
        let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
        lines.insert(find(&lines)?, &line);
        Some(lines.concat())
    })
}
