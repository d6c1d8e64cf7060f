//! Lists of RR intervals, which become beats by their running sum.

use stillbeat_core::{Beat, Beats};
use stillbeat_dsp::stats::{median, quantile};

use crate::draft::LONGEST_S;
use crate::error::{Problem, Result, tidy};

/// What [`Recording::format`](stillbeat_core::Recording::format) calls such a list.
pub const INTERVAL_LIST: &str = "interval list";
/// A longer interval is a dropout.
const LONGEST_BEAT_S: f64 = 3.0;
/// Nearly all intervals of any heart lie in this range.
const USUAL_S: std::ops::Range<f64> = 0.25..LONGEST_BEAT_S;
/// Stamps that run ahead of the sum by this, beyond their rounding, show a lost beat.
const LOST_S: f64 = 0.4;
/// A phone may deliver so many beats late, and then catch up.
const CATCH_UP: usize = 30;

pub(crate) fn is_one_beat(length_s: f64) -> bool {
    length_s <= LONGEST_BEAT_S
}

/// One of their unit in seconds, if `values` could be intervals in seconds or in milliseconds.
pub(crate) fn unit_s(values: &[f64]) -> Option<f64> {
    let positive: Vec<f64> = values.iter().copied().filter(|&value| value > 0.0).collect();
    let ends = [quantile(&positive, 0.1)?, quantile(&positive, 0.9)?];
    let fits = |unit_s: &f64| ends.iter().all(|value| USUAL_S.contains(&(value * unit_s)));
    [1.0, 1e-3].into_iter().find(fits).filter(|_| !values.iter().any(|&value| value < 0.0))
}

/// One row of a list.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub length_s: f64,
    /// NaN if it has none.
    pub stamp_s: f64,
    /// Whether the device itself doubts it.
    pub is_blocked: bool,
}

impl Row {
    pub(crate) fn of(length_s: f64) -> Self {
        Self { length_s, stamp_s: f64::NAN, is_blocked: false }
    }
}

/// The first beat is at `first_s`. A stamp tells only when the phone got its row, so the stamps
/// just show the dropouts.
pub(crate) fn beats(mut rows: Vec<Row>, first_s: f64, warnings: &mut Vec<String>) -> Result<Beats> {
    let count = rows.len();
    rows.retain(|row| row.length_s > 0.0);
    if rows.len() < count {
        warnings.push(format!(
            "intervals that are empty, zero or less are left out: {}",
            count - rows.len()
        ));
    }
    let (mut beats, mut time_s, mut dropouts) = (vec![Beat::at(first_s)], first_s, Vec::new());
    for (row, lost_s) in rows.iter().zip(lost_times(&rows)) {
        if lost_s > 0.0 || !is_one_beat(row.length_s) {
            dropouts.push(time_s);
        }
        time_s += lost_s;
        beats.extend((lost_s > 0.0).then(|| Beat::at(tidy(time_s))));
        time_s += row.length_s;
        let mut beat = Beat::at(tidy(time_s));
        beat.interval_s = Some(row.length_s).filter(|&own| is_one_beat(own) && !row.is_blocked);
        beats.push(beat);
    }
    if time_s.abs() > LONGEST_S || !beats.is_sorted_by(|a, b| a.time_s < b.time_s) {
        return Err(Problem::NotBeats("a list with impossible intervals".into()));
    }
    warnings.extend(
        dropouts
            .first()
            .map(|at_s| format!("dropouts stay gaps: {}, first at {at_s:.1} s", dropouts.len())),
    );
    Ok(beats.into_iter().collect())
}

/// The time that is missing before each row.
fn lost_times(rows: &[Row]) -> Vec<f64> {
    // How far each stamp is ahead of the sum, if stamps mark the intervals' ends or their starts.
    let lateness = |share: f64| -> Vec<f64> {
        let late = |sum_s: &mut f64, row: &Row| {
            *sum_s += row.length_s;
            Some(row.stamp_s - *sum_s + share * row.length_s)
        };
        rows.iter().scan(0.0, late).collect()
    };
    let scatter = |late: &Vec<f64>| {
        let steps = late.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        median(&Vec::from_iter(steps.filter(|step| step.is_finite()))).unwrap_or(0.0)
    };
    let [ends, starts] = [0.0, 1.0].map(lateness);
    let late = if scatter(&starts) < scatter(&ends) { starts } else { ends };
    let first_s = rows.iter().map(|row| row.stamp_s).find(|own| own.is_finite()).unwrap_or(0.0);
    let is_rounded_to =
        |step_s: &f64| !rows.iter().any(|row| ((row.stamp_s - first_s) % step_s).abs() > 1e-4);
    let rounding_s = [60.0, 1.0].into_iter().find(is_rounded_to).unwrap_or(0.0);
    let least = |part: &[f64]| part.iter().copied().fold(f64::NAN, f64::min);
    let lost_s = |row: usize| {
        let before = &late[row.saturating_sub(CATCH_UP)..row];
        let after_s = least(&late[row..late.len().min(row + CATCH_UP)]);
        let jump_s = after_s - before.iter().copied().fold(f64::NAN, f64::max);
        let is_lost = jump_s > LOST_S + rounding_s && late[row].is_finite();
        if is_lost {
            after_s - least(&before[before.len().saturating_sub(3)..]).max(after_s - jump_s - 1.0)
        } else {
            0.0
        }
    };
    (0..rows.len()).map(lost_s).collect()
}
