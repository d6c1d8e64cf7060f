//! NumPy's `.npy` and `.npz` files, as far as they hold plain numbers. Nothing is unpickled.

use std::io::Read;
use std::path::Path;

use stillbeat_core::Beats;

use crate::device::archive::Archive;
use crate::draft::LONGEST_S;
use crate::error::{Problem, Result, excerpt};
use crate::source::{Source, fill};

pub(crate) const SIGNATURE: &[u8] = b"\x93NUMPY";
/// NumPy's own limit on a header that it reads unasked.
const LONGEST_HEADER: usize = 10_000;

/// A named number within a record. An array of plain numbers has one, with no name.
pub(crate) struct Field {
    pub name: String,
    kind: u8,
    is_big_endian: bool,
    offset: usize,
    size: usize,
}

impl Field {
    fn parse(name: &str, code: &str, offset: usize) -> Option<Self> {
        let &[order, kind, size] = code.as_bytes() else { return None };
        let is_number =
            matches!((kind, size), (b'i' | b'u', b'1' | b'2' | b'4' | b'8') | (b'f', b'4' | b'8'));
        (is_number && b"<>|".contains(&order)).then(|| Self {
            name: name.into(),
            kind,
            is_big_endian: order == b'>',
            offset,
            size: usize::from(size - b'0'),
        })
    }

    pub(crate) fn value(&self, record: &[u8]) -> f64 {
        let bytes = record[self.offset..][..self.size].iter();
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word = if self.is_big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) };
        let spare = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (b'f', 4) => f32::from_bits(word as u32).into(),
            (b'f', _) => f64::from_bits(word),
            (b'i', _) => ((word << spare) as i64 >> spare) as f64,
            _ => word as f64,
        }
    }
}

/// An array of no dimension or one.
pub(crate) struct Vector {
    pub fields: Vec<Field>,
    /// How many records the header promises.
    pub claimed: u64,
    record_size: usize,
    bytes: Vec<u8>,
}

impl Vector {
    pub(crate) fn read(mut source: Source) -> Result<Self> {
        let header = header(&mut source)?;
        let refuse = |what: &str| Problem::Invalid(format!("the NumPy array {what}"));
        let fields = fields(&header).ok_or_else(|| refuse("does not hold plain numbers"))?;
        let claimed = length(&header).ok_or_else(|| refuse("is not a vector"))?;
        let record_size: usize = fields.iter().map(|field| field.size).sum();
        let mut bytes = Vec::new();
        source.take(claimed.saturating_mul(record_size as u64)).read_to_end(&mut bytes)?;
        Ok(Self { fields, claimed, record_size, bytes })
    }

    /// The whole records that the file holds.
    pub(crate) fn records(&self) -> std::slice::ChunksExact<'_, u8> {
        self.bytes.chunks_exact(self.record_size)
    }
}

pub(crate) fn read_beats(path: &Path, samples: &str, rate: &str) -> Result<Beats> {
    let rate_hz = match read_member(path, rate)?[..] {
        [rate_hz] if rate_hz > 0.0 => rate_hz,
        _ => return Err(Problem::Invalid(format!("'{rate}' must be one number above zero"))),
    };
    let times_s: Vec<f64> = read_member(path, samples)?.iter().map(|n| n / rate_hz).collect();
    if !(times_s.is_sorted_by(|a, b| a < b) && times_s.iter().all(|s| s.abs() < LONGEST_S)) {
        return Err(Problem::Invalid(format!("the sample numbers in '{samples}' must ascend")));
    }
    Ok(Beats::from_times(&times_s, |_| true))
}

/// The vector called `name` in a `.npz` file.
fn read_member(path: &Path, name: &str) -> Result<Vec<f64>> {
    let refuse = |fault: &str| Problem::Invalid(format!("the array '{}' {fault}", excerpt(name)));
    let member = Archive::open(path, Source::open(path)?)?.member(&format!("{name}.npy"))?;
    let vector = Vector::read(member.ok_or_else(|| refuse("is not in it, or it is no .npz"))?)?;
    match &vector.fields[..] {
        _ if vector.records().len() as u64 != vector.claimed => Err(refuse("is cut off")),
        [field] => Ok(vector.records().map(|record| field.value(record)).collect()),
        _ => Err(refuse("holds records, not numbers")),
    }
}

fn header(source: &mut Source) -> Result<String> {
    let damaged = || Problem::Invalid("the header of the NumPy array is damaged".into());
    let (mut start, mut length) = ([0; 8], [0; 4]);
    if fill(source, &mut start)? < start.len() || !start.starts_with(SIGNATURE) {
        return Err(damaged());
    }
    fill(source, &mut length[..if start[6] == 1 { 2 } else { 4 }])?;
    let length = u32::from_le_bytes(length) as usize;
    let mut text = vec![0; length.min(LONGEST_HEADER)];
    if fill(source, &mut text)? < length {
        return Err(damaged());
    }
    Ok(String::from_utf8_lossy(&text).replace('"', "'").replace(' ', ""))
}

/// From `'descr':'<f8'` or `'descr':[('t','<f8'),('d','|u1')]`.
fn fields(header: &str) -> Option<Vec<Field>> {
    let rest = header.split_once("'descr':")?.1;
    let Some(list) = rest.strip_prefix("[('") else {
        return Some(vec![Field::parse("", rest.strip_prefix('\'')?.split_once('\'')?.0, 0)?]);
    };
    let mut offset = 0;
    let field = |pair: &str| {
        let (name, code) = pair.split_once("','")?;
        Field::parse(name, code, offset).inspect(|field| offset += field.size)
    };
    list.split_once("')]")?.0.split("'),('").map(field).collect()
}

/// From `'shape':(72160,)`, where Python 2 may write `72160L`.
fn length(header: &str) -> Option<u64> {
    match header.split_once("'shape':(")?.1.split_once(')')?.0 {
        "" => Some(1),
        sizes => sizes.trim_end_matches([',', 'L']).parse().ok(),
    }
}
