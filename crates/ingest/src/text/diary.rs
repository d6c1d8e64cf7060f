//! A sleep diary in GGIR's basic layout: a header, then an id and two times for each night.

use jiff::civil::Time;

use super::cells::{is_missing, split};
use super::lines::{Lines, is_comment};
use crate::error::{Problem, Result, excerpt};
use crate::source::{Source, text_of};

type Nights = Vec<Option<[Time; 2]>>;

/// When each person went to bed and got up.
#[derive(Debug, Clone)]
pub struct Diary(Vec<(String, Nights)>);

impl Diary {
    /// The nights of the person whose id is `name`, or else the longest start of it that ends
    /// before a mark such as `_` or `.`. Case and leading zeros do not count. A night that was left
    /// empty is `None`.
    pub fn nights_of(&self, name: &str) -> Option<&[Option<[Time; 2]>]> {
        let name = key(name);
        let fits = |row: &&(String, Nights)| {
            name.strip_prefix(&row.0).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
        };
        self.0.iter().filter(fits).max_by_key(|row| row.0.len()).map(|row| &row.1[..])
    }
}

/// A spreadsheet drops the leading zeros of a number.
fn key(id: &str) -> String {
    id.trim().trim_start_matches('0').to_lowercase()
}

pub(crate) fn read_diary(source: Source) -> Result<Diary> {
    let (mut lines, mut rows) = (Lines::new(source)?, Vec::<(String, Nights)>::new());
    let mut has_times = false;
    while let Some(line) = lines.next()? {
        let count = |mark: &u8| line.bytes.iter().filter(|&byte| byte == mark).count();
        let separator = [b'|', b'\t', b',', b';'].into_iter().max_by_key(count).unwrap_or(b',');
        let cells: Vec<&[u8]> = split(line.bytes, separator).collect();
        let is_timed = cells[1..].iter().any(|cell| time(cell).is_some());
        let is_heading = !has_times
            && !is_timed
            && !cells[1..].iter().any(|cell| cell.first().is_some_and(u8::is_ascii_digit));
        if is_comment(line.bytes) || is_heading || cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        has_times = true;
        let refuse = |fault: String| Problem::Invalid(format!("line {} {fault}", line.number));
        let id = text_of(cells[0]);
        if id.trim().is_empty() || rows.iter().any(|row| row.0 == key(&id)) {
            return Err(refuse("needs an id of its own; a person's nights go in one row".into()));
        }
        let read = |cell: Option<&&[u8]>| match cell.filter(|cell| !is_missing(cell)) {
            None => Ok(None),
            Some(cell) => time(cell).map(Some).ok_or_else(|| {
                refuse(format!("has '{}' for a time; write HH:MM:SS", excerpt(&text_of(cell))))
            }),
        };
        // As in GGIR, a night with only one of its times counts as not filled in.
        let night =
            |pair: &[&[u8]]| Ok(read(pair.first())?.zip(read(pair.get(1))?).map(Into::into));
        rows.push((key(&id), cells[1..].chunks(2).map(night).collect::<Result<_>>()?));
    }
    if lines.is_cut_off() || rows.is_empty() {
        return Err(Problem::Invalid(
            "it is cut off, or no sleep diary; that has a header, then a row a person with an id \
             and, for each night, two times HH:MM:SS"
                .into(),
        ));
    }
    Ok(Diary(rows))
}

fn time(cell: &[u8]) -> Option<Time> {
    let text = text_of(cell).replace(char::is_whitespace, "");
    let text = text.strip_prefix("24:").map_or(text.clone(), |rest| format!("00:{rest}"));
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%p", "%I:%M%p"];
    formats.iter().find_map(|format| Time::strptime(format, &text).ok())
}
