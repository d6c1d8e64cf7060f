//! The convolutional network and the LSTM of Boe et al. 2019, trained with candle on the CPU.
//!
//! They learn from waveforms where a night has them, and else from its heart-rate and activity
//! series. `docs/methods/boe2019.md` lists the choices made where the paper is silent.
//!
//! ```
//! use stillbeat_core::{Example, Night, Resolution, Stage, Stager};
//!
//! let mut night = Night::new(0.0, 20);
//! night.heart_rate = Some((0..120).map(|i| (f64::from(5 * i), f64::from(180 - i))).collect());
//! let stages = [[Stage::Wake; 10], [Stage::Sleep; 10]].concat();
//! let mut cnn = stillbeat_sleep_neural::Cnn::default();
//! cnn.steps = 10;
//! let features = cnn.describe(&night)?;
//! let model = cnn.train(&[Example::new(&features, &stages)], Resolution::Two)?;
//! assert_eq!(model.predict(&features)?.stages.len(), 20);
//! # Ok::<(), stillbeat_core::StageError>(())
//! ```

mod cnn;
mod inputs;
mod layers;
mod lstm;
mod stopping;
mod training;
mod windows;

pub use cnn::Cnn;
pub use lstm::Lstm;
