//! What a stager must beat: the time of night alone, and the two classic rules of actigraphy.
//! `docs/methods/baselines.md` has their sources, and says which counts the rules are given.
//!
//! ```
//! use stillbeat_core::{Night, Resolution, Stage, Stager};
//!
//! let mut night = Night::new(0.0, 40);
//! let count = |i: u32| (f64::from(15 * i), if i < 20 { 500.0 } else { 0.0 });
//! night.activity = Some((0..80).map(count).collect());
//! let mut rule = stillbeat_sleep_baselines::ColeKripke::default();
//! rule.scale = Some(1.0);
//! let stages = rule.train(&[], Resolution::Two)?.predict(&rule.describe(&night)?)?.stages;
//! assert_eq!((stages[0], stages[39]), (Stage::Wake, Stage::Sleep));
//! # Ok::<(), stillbeat_core::StageError>(())
//! ```

mod actigraphy;
mod clock;
mod cole_kripke;
mod sadeh;

pub use clock::Clock;
pub use cole_kripke::ColeKripke;
pub use sadeh::Sadeh;
