//! Changes to a checkout that are made all together or not at all.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::tool::Failure;

pub(crate) struct Change {
    path: PathBuf,
    /// `None` for a new file.
    before: Option<String>,
    after: String,
}

impl Change {
    pub(crate) fn new(path: PathBuf, text: String) -> Self {
        Self { path, before: None, after: text }
    }

    /// What `edit` makes of a file's text; it gives `None` if it cannot find its `place` there.
    pub(crate) fn edit(
        path: PathBuf,
        place: &str,
        edit: impl FnOnce(&str) -> Option<String>,
    ) -> Result<Self, Failure> {
        let before = fs::read_to_string(&path).map_err(|error| Failure::at(&path, error))?;
        let lost = || Failure::at(&path, format!("cannot find {place}; restore the file"));
        Ok(Self { after: edit(&before).ok_or_else(lost)?, path, before: Some(before) })
    }

    fn undo(&self) -> io::Result<()> {
        if let Some(before) = &self.before {
            return write(&self.path, before);
        }
        fs::remove_file(&self.path)?;
        // An empty folder under crates/ would break the workspace. Only empty ones can be removed.
        self.path.ancestors().skip(1).try_for_each(fs::remove_dir)
    }
}

pub(crate) fn apply_all(changes: &[Change]) -> Result<(), Failure> {
    for (done, change) in changes.iter().enumerate() {
        if let Err(error) = write(&change.path, &change.after) {
            changes[..done].iter().rev().for_each(|change| drop(change.undo()));
            return Err(Failure::at(&change.path, error));
        }
    }
    Ok(())
}

fn write(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let temporary = path.with_added_extension(format!("{}.tmp", std::process::id()));
    let written = fs::write(&temporary, text).and_then(|()| fs::rename(&temporary, path));
    written.inspect_err(|_| drop(fs::remove_file(&temporary)))
}
