//! The inputs of `boosted`, which any other stager can be given through [`WithContext`].
//!
//! [`measures`] describes each epoch in physical units, and [`inputs`] sets those against the rest
//! of the night. `docs/methods/boosted.md` lists them. A saved model names its inputs, so changing
//! what a name means needs a new version of its file.
//!
//! ```
//! let mut night = stillbeat_core::Night::new(0.0, 3);
//! night.heart_rate = Some([(5.0, 70.0), (35.0, 60.0), (65.0, 50.0)].into_iter().collect());
//! let inputs = stillbeat_sleep_context::inputs(&stillbeat_sleep_context::measures(&night)?);
//! assert_eq!(inputs.get("rate_around_0").unwrap()[1], 0.0);
//! # Ok::<(), stillbeat_core::StageError>(())
//! ```

mod breathing;
mod columns;
mod inputs;
mod movement;
mod rate;
mod stager;
mod tachogram;

pub use columns::Columns;
pub use inputs::{inputs, is_sequence_input};
pub use stager::{Contextual, WithContext};
use stillbeat_core::{Features, Night, StageError};

/// What a measure is taken from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// Activity counts or acceleration.
    Movement,
    /// Acceleration alone.
    Axes,
    /// A device's heart rates, or beats.
    Rate,
    /// Beats alone.
    Beats,
}

impl Source {
    /// That of the measure `name`, if it is one of [`measures`].
    pub fn of(name: &str) -> Option<Self> {
        match name.split('_').next()? {
            "movement" => Some(Self::Movement),
            "axes" => Some(Self::Axes),
            "rate" => Some(Self::Rate),
            "nn" => Some(Self::Beats),
            _ => None,
        }
    }
}

/// What the night's signals say of each epoch, before it is compared with any other.
pub fn measures(night: &Night) -> Result<Features, StageError> {
    let mut features = Features::new(night.epochs);
    movement::add(&mut features, night);
    rate::add(&mut features, night);
    tachogram::add(&mut features, night);
    if features.iter().next().is_none() {
        return Err(StageError::NoSignal("heart rate, heartbeats or movement"));
    }
    // Windows reach past an epoch, but may not give data to one that has none of its own.
    let known = |epoch: usize| {
        ["movement", "rate"]
            .iter()
            .filter_map(|name| features.get(name))
            .any(|x| !x[epoch].is_nan())
    };
    let has_data: Vec<bool> = (0..night.epochs).map(known).collect();
    Ok(masked(&features, |_, epoch| has_data[epoch]))
}

/// `features` with only those values for which `keep`, given the name and the epoch, holds.
pub fn masked(features: &Features, keep: impl Fn(&str, usize) -> bool) -> Features {
    let mut rest = Features::new(features.epochs());
    for (name, _, values) in features.iter() {
        let value =
            |(epoch, &value): (usize, &f32)| if keep(name, epoch) { value } else { f32::NAN };
        rest.push(name, values.iter().enumerate().map(value).collect());
    }
    rest
}

fn column(values: impl IntoIterator<Item = Option<f64>>) -> Vec<f32> {
    values.into_iter().map(|value| value.unwrap_or(f64::NAN) as f32).collect()
}
