//! The files of wearable loggers and of their makers' programs.

pub(crate) mod actilife;
pub(crate) mod archive;
pub(crate) mod axivity;
pub(crate) mod blocks;
mod calibration;
pub(crate) mod embraceplus;
pub(crate) mod empatica;
pub(crate) mod geneactiv;
pub(crate) mod gt3x;
pub(crate) mod hedgehog;
pub(crate) mod opensignals;
pub(crate) mod watch_ecg;

use jiff::tz::Offset;

/// Reads `+01:00`, `-04`, `02:00:00` and the same after `GMT`.
fn utc_offset(text: &str) -> Option<Offset> {
    let text = text.trim().trim_start_matches("GMT").trim();
    let mut parts = text
        .trim_start_matches(['+', '-'])
        .split(':')
        .map(|part| part.trim().parse::<u8>().map(i32::from));
    let seconds = 3600 * parts.next()?.ok()? + 60 * parts.next().unwrap_or(Ok(0)).ok()?;
    Offset::from_seconds(if text.starts_with('-') { -seconds } else { seconds }).ok()
}

/// A number that a program may have written with a decimal comma, or with its unit after it.
fn number(text: &str) -> Option<f64> {
    text.split_whitespace()
        .next()?
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// The rest of the first line of `text` that begins with `key`, without the mark between them.
fn field<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let rest = text
        .split(['\n', '\r'])
        .find_map(|line| line.trim_start_matches(['\u{feff}', '"']).strip_prefix(key))?;
    Some(rest.trim_matches([':', ',', ';', '"', ' ', '\t', '\0']))
}

/// A value of `bits` bits in two's complement, from the low end of `word`.
pub(crate) fn signed(word: u32, bits: u32) -> i32 {
    (word << (32 - bits)) as i32 >> (32 - bits)
}

/// Places in a file that could not be read, put into one warning.
#[derive(Default)]
struct Damage {
    spans: Vec<std::ops::Range<u64>>,
}

impl Damage {
    fn add(&mut self, at: u64, length: u64) {
        match self.spans.last_mut() {
            Some(last) if last.end == at => last.end += length,
            _ => self.spans.push(at..at + length),
        }
    }

    /// `unit` names what the places and lengths count.
    fn warning(&self, what: &str, unit: &str) -> Option<String> {
        const SHOWN: usize = 5;
        let span = |span: &std::ops::Range<u64>| {
            format!("{} {unit}s at {unit} {}", span.end - span.start, span.start)
        };
        let mut places: Vec<String> = self.spans.iter().take(SHOWN).map(span).collect();
        places.extend(
            (self.spans.len() > SHOWN)
                .then(|| format!("and {} more places", self.spans.len() - SHOWN)),
        );
        (!places.is_empty()).then(|| format!("{what} are left out: {}", places.join(", ")))
    }
}
