//! Dates and times of day, as seconds since 1970 on the wall clock.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

pub(super) const DAY_S: f64 = 86_400.0;
const EPOCH: Date = date(1970, 1, 1);
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

pub(super) fn is_stamp(cell: &[u8]) -> bool {
    Calendar::default().seconds(cell).is_some()
}

pub(super) fn has_date(cell: &[u8]) -> bool {
    let mut calendar = Calendar::default();
    calendar.seconds(cell).is_some() && calendar.first_days.is_some()
}

/// The date and time that lie `seconds` after the start of 1970, to the microsecond.
pub(crate) fn after_epoch(seconds: f64) -> Option<DateTime> {
    let since = SignedDuration::from_micros((seconds * 1e6).round() as i64);
    DateTime::from(EPOCH).checked_add(since).ok()
}

/// The inverse of [`after_epoch`].
pub(crate) fn since_epoch(time: DateTime) -> f64 {
    time.duration_since(EPOCH.into()).as_secs_f64()
}

/// Reads the stamps of one column, as seconds since the midnight before the first.
#[derive(Default)]
pub(super) struct Calendar {
    /// The first date in days since 1970, read day first and month first.
    first_days: Option<[Option<i32>; 2]>,
    /// Which of the two readings is right, once a date has shown it.
    order: Option<usize>,
    /// The last date as it was written, and the days since the first: it seldom changes.
    last_date: (Vec<u8>, i32),
    /// The offset from UTC of the first stamp that states one.
    pub first_offset_s: Option<f64>,
}

impl Calendar {
    pub(super) fn seconds(&mut self, cell: &[u8]) -> Option<f64> {
        let cell = cell.strip_prefix(b"[").and_then(|c| c.strip_suffix(b"]")).unwrap_or(cell);
        let Some(colon) = memchr::memchr(b':', cell) else {
            return Some(f64::from(self.days(cell)?) * DAY_S);
        };
        let hour = cell[..colon].iter().rposition(|b| !b.is_ascii_digit()).map_or(0, |at| at + 1);
        let (seconds, offset_s) = time_of_day(&cell[hour..], hour > 0)?;
        let days = if hour > 0 { self.days(&cell[..hour - 1])? } else { 0 };
        // Stamps stay on the first one's clock when daylight saving changes their offset.
        let shift_s = offset_s
            .map_or(0.0, |offset_s| offset_s - *self.first_offset_s.get_or_insert(offset_s));
        Some(f64::from(days) * DAY_S + seconds - shift_s)
    }

    /// The first date's midnight in seconds since 1970, unless day and month could be swapped.
    pub(super) fn first_midnight_s(&self) -> Option<f64> {
        let days = self.first_days?;
        let order = self.order.or((days[0] == days[1]).then_some(0))?;
        days[order].map(|days| f64::from(days) * DAY_S)
    }

    pub(super) fn is_dated(&self) -> bool {
        self.first_days.is_some()
    }

    fn days(&mut self, text: &[u8]) -> Option<i32> {
        if self.is_dated() && self.last_date.0 == text {
            return Some(self.last_date.1);
        }
        let readings = readings(str::from_utf8(text).ok()?).filter(|r| *r != [None, None])?;
        let first = *self.first_days.get_or_insert(readings);
        let since = [0, 1].map(|order| Some(readings[order]? - first[order]?));
        // From 01/02 to 02/02 is a night, not a month.
        let nearer = (0..2).min_by_key(|&order| since[order].map_or(i32::MAX, i32::abs))?;
        if since[0] != since[1] {
            self.order.get_or_insert(nearer);
        }
        self.last_date = (text.into(), since[self.order.unwrap_or(nearer)]?);
        Some(self.last_date.1)
    }
}

/// The number of the month whose English name this is, or begins.
pub(crate) fn month(name: &str) -> Option<i8> {
    MONTHS.iter().position(|own| name.to_lowercase().starts_with(own)).map(|index| index as i8 + 1)
}

/// A date in days since 1970, read day first and month first; the same where it is plain.
fn readings(text: &str) -> Option<[Option<i32>; 2]> {
    let parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let [a, b, c]: [&str; 3] = parts.collect::<Vec<_>>().try_into().ok()?;
    let days = |year: &str, month: &str, day: &str| {
        let year = match (year.len(), year.parse::<i16>().ok()?) {
            (2, year) => year + if year < 70 { 2000 } else { 1900 },
            (4, year) => year,
            _ => return None,
        };
        let month = self::month(month).or_else(|| month.parse().ok())?;
        let date = Date::new(year, month, day.parse().ok()?).ok()?;
        Some((date.duration_since(EPOCH).as_hours() / 24) as i32)
    };
    Some(if a.len() == 4 && month(a).is_none() {
        [days(a, b, c); 2]
    } else if text.matches('.').count() == 2 {
        [days(c, b, a); 2]
    } else {
        [days(c, b, a), days(c, a, b)]
    })
}

/// The seconds since midnight and the offset from UTC in `h:mm[:ss][.fff][ PM][Z|±hh:mm]`.
fn time_of_day(text: &[u8], follows_date: bool) -> Option<(f64, Option<f64>)> {
    let mut rest = text;
    let first = digits(&mut rest)?.0;
    let mut after = |marks: &[u8]| {
        rest = rest.split_first().filter(|(mark, _)| marks.contains(mark))?.1;
        digits(&mut rest)
    };
    let second = after(b":").filter(|part| part.0 < 60.0)?.0;
    let third = after(b":").map(|part| part.0);
    // Some loggers put a colon before the milliseconds.
    let fraction = after(b".,:").map(|(value, scale)| value / scale);
    let seconds = match (third, fraction) {
        (Some(61.0..), _) => return None,
        // Spreadsheets show short times as minutes and seconds.
        (None, Some(_)) if !follows_date => first * 60.0 + second,
        _ => first * 3600.0 + second * 60.0 + third.unwrap_or(0.0),
    } + fraction.unwrap_or(0.0);
    match rest.trim_ascii() {
        b"" => Some((seconds, None)),
        b"Z" | b"UTC" | b"GMT" => Some((seconds, Some(0.0))),
        b"AM" | b"am" => Some((seconds % (DAY_S / 2.0), None)),
        b"PM" | b"pm" => Some((seconds % (DAY_S / 2.0) + DAY_S / 2.0, None)),
        [sign @ (b'+' | b'-'), offset @ ..] => {
            let mut hours = offset.get(..2)?;
            let mut minutes = offset[2..].strip_prefix(b":").unwrap_or(&offset[2..]);
            let offset_s = digits(&mut hours)?.0 * 3600.0
                + digits(&mut minutes).map_or(0.0, |part| part.0 * 60.0);
            Some((seconds, Some(if *sign == b'-' { -offset_s } else { offset_s })))
        }
        _ => None,
    }
}

/// Takes the leading digits: their value, and ten to the power of their number.
fn digits(text: &mut &[u8]) -> Option<(f64, f64)> {
    let (digits, rest) = text.split_at(text.iter().take_while(|b| b.is_ascii_digit()).count());
    *text = rest;
    let push = |(value, scale), digit: &u8| (value * 10 + u64::from(digit - b'0'), scale * 10);
    let (value, scale): (u64, u64) = digits.iter().take(18).fold((0, 1), push);
    (!digits.is_empty()).then_some((value as f64, scale as f64))
}
