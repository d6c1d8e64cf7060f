//! Tells a file's format from its first bytes.

use std::path::Path;

use crate::arrays::{matlab, numpy};
use crate::device::{archive, axivity, empatica, hedgehog, opensignals, watch_ecg};
use crate::source::{text_of, utf16, with_line_feeds};
use crate::{avro, edf, wfdb};

pub(crate) enum Format {
    Edf,
    WfdbHeader,
    Text,
    Axivity,
    GeneactivBin,
    GeneactivCsv,
    ActiLife,
    HedgeHog,
    Avro,
    Matlab,
    NumPy,
    OpenSignals,
    WatchEcg,
    Xml,
    /// One file of an E4 export.
    Empatica,
    Zip,
    /// Bytes with no signature, as WFDB signals and annotations are.
    Binary,
    /// Something that is recognised and not read, in words that follow "this is".
    Other(&'static str),
}

const SIGNATURES: [(&[u8], &str); 12] = [
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF8", "a GIF image"),
    (b"%PDF", "a PDF document"),
    (b"\xd0\xcf\x11\xe0", "an Excel or Word document, which must first be saved as CSV"),
    (b"\x89HDF", "an HDF5 file"),
    (b"PAR1", "a Parquet table"),
    (b"RIFF", "a sound or video file"),
    (b"\xfd7zXZ", "an xz archive, which must first be unpacked"),
    (b"7z\xbc\xaf", "a 7-Zip archive, which must first be unpacked"),
    (b"\xff\xfe\0\0", "text in UTF-32, which must first be saved as UTF-8"),
    (b"version https://git-lfs", "a Git LFS pointer, not the file that it stands for"),
];

/// Office files are zip archives too, and begin with one of these members.
const OFFICE_MEMBERS: [&str; 4] = ["[Content_Types].xml", "xl/", "docProps/", "opendocument"];
const SPREADSHEET: &str = "an Excel (.xlsx) or other office file, which must first be saved as CSV";

impl Format {
    pub(crate) fn of(path: &Path, head: &[u8]) -> Self {
        if edf::has_signature(head) {
            return Self::Edf;
        }
        if hedgehog::has_signature(head) {
            return Self::HedgeHog;
        }
        let signed = [
            (avro::SIGNATURE, Self::Avro),
            (matlab::SIGNATURE, Self::Matlab),
            (numpy::SIGNATURE, Self::NumPy),
        ];
        if let Some((_, format)) = signed.into_iter().find(|own| head.starts_with(own.0)) {
            return format;
        }
        if let Some((_, kind)) = SIGNATURES.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Self::Other(kind);
        }
        if axivity::has_signature(head) {
            return Self::Axivity;
        }
        if archive::has_signature(head) {
            let holds = |name: &&str| memchr::memmem::find(head, name.as_bytes()).is_some();
            return if OFFICE_MEMBERS.iter().any(holds) {
                Self::Other(SPREADSHEET)
            } else {
                Self::Zip
            };
        }
        let text = utf16(head).map_or_else(|| text_of(head), |encoding| encoding.decode(head).0);
        // A logger that loses power leaves zeros after its last line.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\0').trim();
        let controls =
            text.bytes().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 27..=31)).count();
        // GENEActiv pads its header with zeros, so it comes before the test for binary files.
        if let Some(format) = device_text(text) {
            format
        } else if text.is_empty() && !head.contains(&0) {
            Self::Other("an empty file")
        } else if text.is_empty() || controls * 50 > text.len() || wfdb::is_annotations(path, head)
        {
            Self::Binary
        } else if wfdb::is_header(path, text) {
            Self::WfdbHeader
        } else {
            other_text(text).unwrap_or(Self::Text)
        }
    }
}

/// Text that would be misread as a plain table.
fn other_text(text: &str) -> Option<Format> {
    let opens_array =
        |rest: &str| rest.trim_start().starts_with(|c| "[]{\"-0123456789".contains(c));
    if text.starts_with('{') || text.strip_prefix('[').is_some_and(opens_array) {
        Some(Format::Other("JSON"))
    } else if text.starts_with('<') {
        Some(Format::Xml)
    } else {
        None
    }
}

fn device_text(text: &str) -> Option<Format> {
    let text = &with_line_feeds(text);
    let first = text.lines().next()?;
    if first.starts_with("Device Identity") {
        Some(Format::GeneactivBin)
    } else if first.contains("Device Type") && first.contains("GENEActiv") {
        Some(Format::GeneactivCsv)
    } else if first.contains("Created By ActiGraph") {
        Some(Format::ActiLife)
    } else if first.starts_with(opensignals::SIGNATURE) {
        Some(Format::OpenSignals)
    } else if watch_ecg::has_signature(text) {
        Some(Format::WatchEcg)
    } else {
        empatica::has_signature(text).then_some(Format::Empatica)
    }
}
