//! Which parts of a recording a method can use: those where the sensor is live and the body still.
//!
//! A new detector starts from [`LiveChannel`], whose [`Trace`]s hold no gap and no flat line.
//!
//! ```
//! use stillbeat_core::{Input, Sensor, Signal};
//! use stillbeat_preprocess::{LiveChannel, Polarity};
//!
//! // A sensor that sticks from 10 s to 15 s.
//! let sample = |i: u16| if (500..750).contains(&i) { 2.0 } else { f32::from(i).sin() };
//! let bcg = Signal::new("BCG", "", 50.0, (0..1500).map(sample).collect())?;
//! let channels = LiveChannel::all(&Input::new(Sensor::Bed, vec![&bcg])?, 4.0)?;
//! let traces = channels[0].traces(100.0, Polarity::Up);
//! assert_eq!(Vec::from_iter(traces.iter().map(|trace| trace.start_s)), [0.0, 15.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod angles;
mod channel;
pub mod clock;
mod counts;
mod flat;
mod movement;
mod trace;

pub use angles::{COMPONENTS, wrist_angles};
pub use channel::{LiveChannel, Polarity};
pub use counts::activity_counts;
pub use flat::without_flat;
pub use movement::{mean_amplitude_deviation, remove_second_means, seconds, still_segments};
pub use trace::{Trace, check_band};

/// The index ranges of the runs of `true` in `flags`.
///
/// ```
/// assert_eq!(stillbeat_preprocess::true_runs([true, false, true, true]), [0..1, 2..4]);
/// ```
pub fn true_runs(flags: impl IntoIterator<Item = bool>) -> Vec<std::ops::Range<usize>> {
    let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
    for (i, _) in flags.into_iter().enumerate().filter(|(_, flag)| *flag) {
        match runs.last_mut() {
            Some(run) if run.end == i => run.end += 1,
            _ => runs.push(i..i + 1),
        }
    }
    runs
}

/// Joins ascending runs that are at most `gap` apart.
///
/// ```
/// assert_eq!(stillbeat_preprocess::joined_runs(&[0..1, 3..4, 7..8], 2), [0..4, 7..8]);
/// ```
pub fn joined_runs(runs: &[std::ops::Range<usize>], gap: usize) -> Vec<std::ops::Range<usize>> {
    runs.chunk_by(|a, b| b.start.saturating_sub(a.end) <= gap)
        .map(|chain| chain[0].start..chain[chain.len() - 1].end)
        .collect()
}
