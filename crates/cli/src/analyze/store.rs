//! One recording's folder of results, and `summary.json`, which marks it as finished.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail};
use stillbeat_night::Summary;

pub(super) const VERSION: u64 = Summary::FORMAT_VERSION;
pub(super) const SUMMARY: &str = "summary.json";
pub(super) const REPORT: &str = "report.html";
pub(super) const OTHER_FILES: [&str; 4] = ["beats.csv", "breaths.csv", "epochs.csv", REPORT];
/// In a cohort, these hold the reason why a file has no results.
pub(super) const FAILED: &str = "failed.txt";
pub(super) const SKIPPED: &str = "skipped.txt";
/// So many bytes at the start of each file are the same in every run.
const OWN_START: usize = 14;

pub(super) fn cohort_folder(out: &Path, id: &str) -> PathBuf {
    out.join("recordings").join(id)
}

/// Whether an earlier analysis wrote this folder, so that its tables are not recordings.
pub(super) fn holds_results(folder: &Path) -> bool {
    let has = |name: &str| folder.join(name).exists();
    (has(SUMMARY) && has("epochs.csv")) || (has("cohort.csv") && has("cohort.html"))
}

pub(super) fn make_folder(folder: &Path) -> anyhow::Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| anyhow!("{}: cannot be made a folder: {error}", folder.display()))
}

/// The summary in `folder`, if all the results are there.
pub(super) fn finished(folder: &Path) -> anyhow::Result<Option<Summary>> {
    let Some(value) = std::fs::read(folder.join(SUMMARY))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok())
    else {
        return Ok(None);
    };
    if value["format_version"].as_u64() > Some(VERSION) {
        bail!(
            "{}: a later release wrote these results; upgrade, or choose another --out",
            folder.display()
        );
    }
    Ok(serde_json::from_value(value)
        .ok()
        .filter(|_| OTHER_FILES.iter().all(|name| folder.join(name).is_file())))
}

/// Writes `files` in order. The last one is first removed, so that it never stands beside a mix
/// of old and new. A file that does not begin as ours do is someone else's, and is not replaced.
pub(super) fn write(folder: &Path, files: &[(&str, Vec<u8>)]) -> anyhow::Result<()> {
    make_folder(folder)?;
    for (name, bytes) in files {
        let mut start = Vec::new();
        let _ = std::fs::File::open(folder.join(name))
            .map(|file| file.take(OWN_START as u64).read_to_end(&mut start));
        if !bytes.starts_with(&start) {
            bail!(
                "{} exists and is not a result of Stillbeat; choose another --out",
                folder.join(name).display()
            );
        }
    }
    files.last().map_or(Ok(()), |last| remove(&folder.join(last.0)))?;
    sweep(folder)?;
    Ok(files.iter().try_for_each(|(name, bytes)| {
        stillbeat_ingest::write_atomically(&folder.join(name), bytes)
    })?)
}

/// Removes the results of a file that has since changed and now fails.
pub(super) fn retire(folder: &Path) -> anyhow::Result<()> {
    if let Ok(Some(_)) = finished(folder) {
        [SUMMARY].iter().chain(&OTHER_FILES).try_for_each(|name| remove(&folder.join(name)))?;
    }
    Ok(())
}

/// Removes the temporary files of a run that was killed.
pub(super) fn sweep(folder: &Path) -> anyhow::Result<()> {
    let is_temporary = |entry: &std::fs::DirEntry| {
        entry
            .file_name()
            .to_str()
            .and_then(|name| name.strip_prefix(".stillbeat"))
            .is_some_and(|rest| rest.len() == 6)
    };
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .filter(is_temporary)
        .try_for_each(|entry| remove(&entry.path()))
}

pub(super) fn remove(path: &Path) -> anyhow::Result<()> {
    match std::fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
            bail!("{}: cannot be removed: {error}", path.display())
        }
        _ => Ok(()),
    }
}
