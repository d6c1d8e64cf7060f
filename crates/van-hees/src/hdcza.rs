//! HDCZA: the heuristic that looks at the distribution of change in the z-angle.

use std::ops::Range;

use stillbeat_core::{Night, StageError};
use stillbeat_dsp::stats::{median, quantile};
use stillbeat_preprocess::{joined_runs, true_runs};

use crate::angle::{STEP_S, z_angles};

const MINUTE: usize = (60.0 / STEP_S) as usize;
/// The threshold is this multiple of the tenth percentile of the change.
const MULTIPLE: f64 = 15.0;
/// GGIR, the authors' program, keeps the threshold between these.
const THRESHOLD_DEGREES: (f64, f64) = (0.13, 0.5);

/// The sleep period time window in a `day` of acceleration, if it has one.
pub fn sleep_period(day: &Night) -> Result<Option<Range<f64>>, StageError> {
    let changes: Vec<f64> = z_angles(day)?.windows(2).map(|two| (two[1] - two[0]).abs()).collect();
    let typical = |i: usize| {
        let near =
            &changes[i.saturating_sub(5 * MINUTE / 2)..changes.len().min(i + 5 * MINUTE / 2)];
        median(&Vec::from_iter(near.iter().copied().filter(|change| change.is_finite())))
    };
    let typical: Vec<Option<f64>> = (0..changes.len()).map(typical).collect();
    let Some(low) = quantile(&Vec::from_iter(typical.iter().flatten().copied()), 0.1) else {
        return Ok(None);
    };
    let threshold = (MULTIPLE * low).clamp(THRESHOLD_DEGREES.0, THRESHOLD_DEGREES.1);
    let mut blocks = true_runs(typical.iter().map(|own| own.is_some_and(|own| own < threshold)));
    blocks.retain(|block| block.len() > 30 * MINUTE);
    let longest = joined_runs(&blocks, 60 * MINUTE - 1).into_iter().max_by_key(Range::len);
    let time_s = |step: usize| day.start_s + step as f64 * STEP_S;
    Ok(longest.map(|window| time_s(window.start)..time_s(window.end)))
}
