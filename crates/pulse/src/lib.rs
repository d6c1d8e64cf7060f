//! Pulse waves in wrist acceleration, as published by Zschocke and colleagues.
//!
//! These are replications: the defaults are the papers' constants, and improvements belong
//! elsewhere. `docs/methods/zschocke2019.md` and `docs/methods/zschocke2021.md` list the choices
//! made where the papers are silent.
//!
//! ```
//! use stillbeat_core::{BeatDetector, Input, Sensor, Signal};
//! use stillbeat_pulse::Zschocke2019;
//!
//! // A 9 Hz wiggle of 8 mg, once a second.
//! let wiggle = |t: f32| 0.008 * (-((t % 1.0 - 0.5) / 0.08).powi(2)).exp() * (56.5 * t).sin();
//! let x = Signal::new("x", "g", 100.0, (0..6000).map(|i| wiggle(i as f32 / 100.0)).collect())?;
//! let y = Signal::new("y", "g", 100.0, vec![0.0; 6000])?;
//! let z = Signal::new("z", "g", 100.0, vec![1.0; 6000])?;
//! let beats = Zschocke2019::default().detect(&Input::new(Sensor::Wrist, vec![&x, &y, &z])?)?;
//! assert_eq!(beats.intervals().len(), 59);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod intervals;
mod waves;
mod zschocke2019;
mod zschocke2021;

pub use waves::PulseWaves;
pub use zschocke2019::{PeakRule, Zschocke2019};
pub use zschocke2021::{Component, Zschocke2021};
