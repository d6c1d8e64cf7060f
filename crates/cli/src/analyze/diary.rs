//! `--diary`: each person's own times in bed.

use std::path::Path;

use stillbeat_core::Recording;
use stillbeat_ingest::Diary;
use stillbeat_night::{Options, diary_spans};

use super::inputs::Item;

/// The options that the diary gives for one recording, and warnings about what it could not give.
pub(super) fn options(
    diary: &Diary,
    item: &Item,
    recording: &Recording,
    end_s: f64,
) -> (Options, Vec<String>) {
    let mut options = Options::default();
    options.has_diary = true;
    // A person's name is in that of the file, of its folder, or of a part.
    let names = item.id.rsplit('/').map(Into::into).chain(item.files().map(file_name));
    let Some(nights) = names.into_iter().find_map(|name: String| diary.nights_of(&name)) else {
        return (options, vec!["no id in the diary matches its name".into()]);
    };
    let spans = match diary_spans(nights, recording, end_s) {
        Ok(spans) => spans,
        Err(cause) => return (options, vec![format!("{cause}, so the diary cannot be used")]),
    };
    let unused =
        (1..).zip(nights.iter().zip(&spans)).filter(|(_, own)| own.0.is_some() && own.1.is_none());
    let warnings =
        unused.map(|(number, _)| format!("the diary's night {number} is not in the recording"));
    let warnings = warnings.collect();
    options.in_bed_s = spans.into_iter().flatten().collect();
    (options, warnings)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
