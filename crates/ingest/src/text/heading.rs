//! The lines above a table's rows: column names, units, and perhaps the sampling rate.

use stillbeat_core::AccelerationUnit;

use super::cells::{SPACES, is_number, split};
use super::lines::is_comment;
use crate::error::{Problem, Result, excerpt};
use crate::source::text_of;

/// What a column is called. Either part may be empty.
#[derive(Clone, Default)]
pub(super) struct Label {
    pub name: String,
    pub unit: String,
}

impl Label {
    /// Reads `ecg [mV]` and `ecg (mV)`, and takes the unit of `ecg_mV` without renaming it.
    pub(super) fn parse(text: &str) -> Self {
        let text = text.replace(char::is_control, " ").replace('（', "(").replace('）', ")");
        let label =
            |name: &str, unit: &str| Self { name: name.trim().into(), unit: unit.trim().into() };
        let text = text.trim();
        let within = |open, close| text.strip_suffix(close)?.rsplit_once(open);
        let square = within('[', ']').filter(|(_, unit)| !is_number(unit.as_bytes()));
        if let Some((name, unit)) = square.or(within('(', ')').filter(|(_, unit)| is_unit(unit))) {
            return label(name, unit);
        }
        let tails = text.match_indices(['_', ' ', '/']).map(|(at, _)| &text[at + 1..]);
        let mut units =
            tails.filter(|tail| is_unit(tail) && (tail.len() > 1 || "gsGS".contains(tail)));
        label(text, units.next().unwrap_or_default())
    }

    /// The name's words in lower case.
    pub(super) fn words(&self) -> Vec<String> {
        let words = self.name.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty());
        words.map(str::to_lowercase).collect()
    }

    pub(super) fn mentions(&self, wanted: &[&str]) -> bool {
        self.words().iter().any(|word| wanted.contains(&word.as_str()))
    }

    /// One of the column's unit in seconds, if it has a unit of time or is named after one.
    pub(super) fn unit_s(&self) -> Option<f64> {
        seconds_in(&self.unit).or_else(|| self.words().iter().find_map(|word| seconds_in(word)))
    }
}

fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit.to_lowercase().as_str() {
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "ms" | "msec" | "millis" | "milliseconds" => 1e-3,
        "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => 1e-6,
        "ns" | "nanos" | "nanoseconds" => 1e-9,
        "min" | "minutes" => 60.0,
        "h" | "hours" => 3600.0,
        _ => return None,
    })
}

fn is_unit(text: &str) -> bool {
    const UNITS: [&str; 23] = [
        "v", "mv", "uv", "µv", "μv", "%", "bpm", "mmhg", "pa", "kpa", "n", "°c", "degc", "lux",
        "au", "a.u.", "counts", "adu", "deg/s", "rad/s", "dps", "l/min", "no_units",
    ];
    let text = text.trim();
    UNITS.contains(&text.to_lowercase().as_str())
        || AccelerationUnit::parse(text).is_some()
        || seconds_in(text).is_some()
}

/// The labels in the lines `above` a table of `width` columns; empty if it has no header.
pub(super) fn labels(
    above: &[&[u8]],
    separator: u8,
    width: usize,
    has_row_names: bool,
) -> Result<Vec<Label>> {
    let labels = fitting(above, separator, width);
    let last = above.iter().rfind(|line| !line.trim_ascii().is_empty() && !is_comment(line));
    let Some(last) = last.filter(|_| labels.is_empty()) else { return Ok(labels) };
    // R leaves the column of row names out of its header.
    let labels = fitting(&[last], separator, width.max(2) - 1);
    if has_row_names && width > 2 && labels.len() == width - 1 {
        return Ok([vec![Label::default()], labels].concat());
    }
    check_unused(last, separator, width).map(|()| Vec::new())
}

fn fitting(above: &[&[u8]], separator: u8, width: usize) -> Vec<Label> {
    let (comments, plain): (Vec<&[u8]>, _) = above.iter().partition(|line| is_comment(line));
    let mut rows: Vec<Vec<String>> =
        plain.iter().map(|line| names(line, separator, width)).collect();
    rows.retain(|row| row.len() >= width && row.iter().any(|n| n.contains(char::is_alphanumeric)));
    rows.retain(|row| !row.iter().all(|name| name.is_empty() || is_number(name.as_bytes())));
    // A title is padded with empty cells, or with none at all.
    rows.retain(|row| width < 3 || row.iter().filter(|name| !name.is_empty()).count() > 1);
    rows.retain(|row| width > 1 || rate_in(&row.join(" ")).is_none());
    let Some(last) = rows.pop().or_else(|| commented(comments.last()?, separator, width)) else {
        return Vec::new();
    };
    let Some(names) = rows.pop().filter(|_| gives_units(&last)) else {
        return last.iter().map(|name| Label::parse(name)).collect();
    };
    let mut labels: Vec<Label> = names.iter().map(|name| Label::parse(name)).collect();
    for (label, unit) in labels.iter_mut().zip(&last).filter(|(_, unit)| !bare(unit).is_empty()) {
        label.unit = bare(unit).replace("no_units", "");
    }
    labels
}

/// Whether a row has the units of the names above it.
fn gives_units(row: &[String]) -> bool {
    let filled = row.iter().filter(|cell| !bare(cell).is_empty());
    let units = filled.clone().filter(|cell| is_unit(bare(cell)) || cell.starts_with(['[', '(']));
    2 * units.count() >= filled.count()
}

fn bare(unit: &str) -> &str {
    let within = |open, close| unit.strip_prefix(open)?.strip_suffix(close);
    within('(', ')').or(within('[', ']')).unwrap_or(unit).trim_matches('-')
}

/// A header behind a comment mark, as NumPy writes it, and not a remark that happens to be there.
fn commented(line: &[u8], separator: u8, width: usize) -> Option<Vec<String>> {
    let start = line.iter().position(|byte| !b"#%/ ".contains(byte))?;
    let by = |separator| Some(names(&line[start..], separator, width)).filter(|n| n.len() == width);
    let names = by(separator).or_else(|| by(b',')).or_else(|| by(SPACES))?;
    let is_name = |name: &String| {
        let label = Label::parse(name);
        !name.contains([':', '='])
            && (width > 1 || label.words().len() < 3 && !label.name.contains(' '))
    };
    names.iter().all(is_name).then_some(names)
}

fn names(line: &[u8], separator: u8, width: usize) -> Vec<String> {
    let by = |separator| split(line, separator).map(|cell| text_of(cell).trim().to_string());
    if separator != SPACES {
        return by(separator).collect();
    }
    let mut names: Vec<String> = Vec::new();
    for word in by(SPACES) {
        match names.last_mut() {
            Some(name)
                if width == 1 || word.starts_with(['(', '[']) && !name.ends_with([')', ']']) =>
            {
                *name += &format!(" {word}");
            }
            _ => names.push(word),
        }
    }
    if names.len() != width {
        // Names with spaces in them can be told apart only by wider spaces between them.
        let text = text_of(line).replace('\t', "  ");
        names = text.split("  ").map(str::trim).filter(|n| !n.is_empty()).map(Into::into).collect();
    }
    names
}

/// Refuses a header that has too few names for its rows: the names could be for any columns.
fn check_unused(line: &[u8], separator: u8, width: usize) -> Result<()> {
    let names = names(line, separator, width);
    let is_short = |name: &String| !name.is_empty() && Label::parse(name).words().len() < 3;
    if (2..width).contains(&names.len())
        && rate_in(&text_of(line)).is_none()
        && names.iter().all(|name| is_short(name) && !is_number(name.as_bytes()))
    {
        return Err(Problem::Invalid(format!(
            "the header '{}' names {} columns, but the rows have {width}; if they have decimal \
             commas, save the file with semicolons between the cells",
            excerpt(&text_of(line)),
            names.len()
        )));
    }
    Ok(())
}

/// The rate in a line such as `Sampling rate: 128 Hz` or `# fs = 128`.
pub(super) fn rate_in(line: &str) -> Option<f64> {
    const KEYS: [&str; 8] = [
        "fs",
        "rate",
        "samplerate",
        "samplingrate",
        "samplefrequency",
        "samplingfrequency",
        "samplingfreq",
        "frequency",
    ];
    let line = line.to_lowercase();
    let (key, value) = line.split_at(line.find(|c: char| c.is_ascii_digit())?);
    let key: String = key.chars().filter(|c| c.is_alphabetic()).collect();
    let value = value.trim_end_matches([',', ';', '"', '\t', ' ']).trim_end_matches("hz").trim();
    let rate = value.replace(',', ".").parse().ok().filter(|rate| (1e-6..1e9).contains(rate));
    rate.filter(|_| KEYS.contains(&key.trim_end_matches("hz")))
}
