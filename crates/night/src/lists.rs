//! One night from lists of beats, heart rates or activity counts.

use stillbeat_core::{Hypnogram, Night};

/// The model has seen single nights only.
const LONGEST_H: f64 = 24.0;

/// Why lists make no night.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each field is")]
pub enum ListError {
    #[error("the list is empty")]
    Empty,
    #[error("the night would last {0:.1} h, and must last between 0 and {LONGEST_H}")]
    Length(f64),
}

/// Gives `night` its epochs: between the bounds if there are any, else over its activity, else over
/// its heart's list, from time zero on. A watch's heart rates often begin days before the night
/// that its counts are for. Says whether times before zero were left out unasked.
pub fn span_lists(
    night: &mut Night,
    from_s: Option<f64>,
    to_s: Option<f64>,
) -> Result<bool, ListError> {
    // The step is judged over all that may be the night.
    (night.start_s, night.epochs) = (from_s.unwrap_or(0.0), (120.0 * LONGEST_H) as usize);
    night.fill_epochs();
    let series = night.activity.as_ref().or(night.heart_rate.as_ref());
    let times_s = series.map(|series| series.times_s().to_vec());
    let times_s = times_s.or_else(|| Some(night.beats.as_ref()?.times())).unwrap_or_default();
    let (first_s, last_s) = times_s.first().zip(times_s.last()).ok_or(ListError::Empty)?;
    let on_the_grid_s = (first_s.max(0.0) / Hypnogram::EPOCH_S).floor() * Hypnogram::EPOCH_S;
    // Adding zero turns -0 into 0.
    night.start_s = from_s.unwrap_or(on_the_grid_s) + 0.0;
    let length_s = to_s.unwrap_or(last_s + 1e-6) - night.start_s;
    if !(length_s > 0.0 && length_s <= 3600.0 * LONGEST_H) {
        return Err(ListError::Length(length_s / 3600.0));
    }
    night.epochs = (length_s / Hypnogram::EPOCH_S).ceil() as usize;
    Ok(from_s.is_none() && *first_s < -Hypnogram::EPOCH_S)
}
