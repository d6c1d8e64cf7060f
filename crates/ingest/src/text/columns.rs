//! What each column of a table is for.

use stillbeat_dsp::stats::median;

use super::cells::{is_missing, is_number, number};
use super::dates::{Calendar, has_date, is_stamp};
use super::heading::Label;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Numbers,
    /// Dates, with or without the time of day.
    Dates,
    TimesOfDay,
    Text,
    /// Empty in the first rows, and perhaps numbers further down.
    Empty,
}

impl Kind {
    pub(super) fn of(cells: &[&[u8]]) -> Self {
        let filled: Vec<&[u8]> = cells.iter().copied().filter(|cell| !is_missing(cell)).collect();
        let mostly =
            |test: fn(&[u8]) -> bool| 2 * filled.iter().filter(|c| test(c)).count() >= filled.len();
        match () {
            () if filled.is_empty() => Self::Empty,
            () if mostly(is_number) => Self::Numbers,
            () if mostly(has_date) => Self::Dates,
            () if mostly(is_stamp) => Self::TimesOfDay,
            () => Self::Text,
        }
    }
}

pub(super) struct Column {
    pub label: Label,
    pub kind: Kind,
    pub decimal_comma: bool,
    pub calendar: Calendar,
    /// The values in the first rows, without the missing ones.
    pub first_values: Vec<f64>,
}

impl Column {
    pub(super) fn new(label: Label, decimal_comma: bool, cells: &[&[u8]]) -> Self {
        let (kind, calendar) = (Kind::of(cells), Calendar::default());
        let mut column = Self { label, kind, decimal_comma, calendar, first_values: Vec::new() };
        let values = cells.iter().filter_map(|cell| column.value(cell));
        column.first_values = values.filter(|value| value.is_finite()).collect();
        column
    }

    /// The column that a vector of an array would be.
    pub(super) fn of_numbers(name: &str, values: &[f64]) -> Self {
        let first_values =
            values.iter().copied().filter(|value| value.is_finite()).take(2000).collect();
        Self { kind: Kind::Numbers, first_values, ..Self::new(Label::parse(name), false, &[]) }
    }

    /// A cell's value: NaN if it is missing or text is expected, and `None` if it is unreadable.
    #[inline]
    pub(super) fn value(&mut self, cell: &[u8]) -> Option<f64> {
        match self.kind {
            Kind::Numbers | Kind::Empty => number(cell, self.decimal_comma),
            Kind::Text => Some(f64::NAN),
            _ => self.calendar.seconds(cell).or_else(|| is_missing(cell).then_some(f64::NAN)),
        }
    }

    pub(super) fn is_stamps(&self) -> bool {
        matches!(self.kind, Kind::Dates | Kind::TimesOfDay)
    }

    /// Whether the column is written or named as a time.
    pub(super) fn is_time(&self) -> bool {
        self.is_stamps() || self.kind == Kind::Numbers && self.is_named_time()
    }

    /// Whether the name is that of a time, or could be and the values bear it out.
    pub(super) fn is_named_time(&self) -> bool {
        const CERTAIN: [&str; 11] = [
            "time",
            "timestamp",
            "datetime",
            "zeit",
            "tiempo",
            "temps",
            "tijd",
            "czas",
            "время",
            "时间",
            "時間",
        ];
        const LIKELY: [&str; 9] =
            ["t", "ts", "epoch", "unix", "utc", "date", "elapsed", "clock", "tempo"];
        let label = &self.label;
        let is_likely = label.mentions(&LIKELY)
            || label.unit_s().is_some()
            || label.name.to_lowercase().contains("time");
        let is_certain = label.mentions(&CERTAIN) && label.words().len() <= 2;
        is_certain || is_likely && self.ticks()
    }

    /// Whether the column numbers the rows.
    pub(super) fn is_counter(&self) -> bool {
        const NAMES: [&str; 11] =
            ["index", "idx", "sample", "samples", "n", "i", "no", "nr", "row", "unnamed", "beat"];
        let ones = self.steps().filter(|&step| step == 1.0).count();
        (self.label.words().is_empty() || self.label.mentions(&NAMES))
            && self.kind == Kind::Numbers
            && self.first_values.first().is_some_and(|first| first.fract() == 0.0)
            && ones > 0
            && ones * 10 >= self.steps().count() * 9
    }

    /// Whether the values rise as a clock does: never back, or seldom and by even steps.
    pub(super) fn ticks(&self) -> bool {
        let rises: Vec<f64> = self.steps().filter(|&step| step > 0.0).collect();
        let falls = self.steps().filter(|&step| step < 0.0).count();
        let Some(usual) = median(&rises) else { return false };
        let alike = rises.iter().filter(|&rise| (0.3..3.0).contains(&(rise / usual))).count();
        let needed = self.steps().count().min(3);
        let only_rises = falls == 0 && rises.len() >= 50.max(self.first_values.len() / 2);
        let is_even = 2 * alike > rises.len() && self.rests_evenly();
        // A sawtooth also rises evenly and seldom falls, but gets nowhere.
        let gets_on = 2.0 * self.steps().sum::<f64>() > rises.iter().sum();
        only_rises || rises.len() >= needed && falls * 10 <= rises.len() && is_even && gets_on
    }

    /// Coarse stamps repeat a steady number of times. A still, drifting sensor's values do not.
    fn rests_evenly(&self) -> bool {
        let rests: Vec<f64> =
            self.first_values.chunk_by(|a, b| a == b).map(|rest| rest.len() as f64).collect();
        let usual = median(&rests).unwrap_or(0.0);
        let odd = rests.iter().filter(|&rest| (rest - usual).abs() > 1.0 + 0.1 * usual);
        odd.count() <= 2 + rests.len() / 10
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = f64> {
        self.first_values.windows(2).map(|pair| pair[1] - pair[0])
    }
}
