//! Sleep from the arm's angle: sustained inactivity (van Hees et al. 2015) and the sleep period
//! time window (van Hees et al. 2018). `docs/methods/van-hees.md` lists the choices made.
//!
//! ```
//! use stillbeat_core::{Night, Resolution, Signal, Stage, Stager};
//! use stillbeat_van_hees::VanHees;
//!
//! let mut night = Night::new(0.0, 20);
//! night.acceleration = Some([0.6, 0.0, 0.8].map(|g| Signal::new("", "g", 10.0, vec![g; 6000]).unwrap()));
//! let stager = VanHees::default();
//! let staging = stager.train(&[], Resolution::Two)?.predict(&stager.describe(&night)?)?;
//! assert_eq!(staging.stages, [Stage::Sleep; 20]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod angle;
mod hdcza;

pub use hdcza::sleep_period;
use stillbeat_core::{
    Example, Features, Hypnogram, Night, ParameterError, Resolution, StageError, StageModel,
    Stager, StagerInfo, Staging, parameters, require_range,
};

const INACTIVE: &str = "inactive";

parameters! {
    /// The stager `van-hees`.
    pub struct VanHees {
        /// A larger change of the z-angle from one 5 s to the next ends a bout of inactivity.
        angle_degrees: f64 = 5.0,
        /// A bout that lasts this long is sleep.
        bout_min: f64 = 5.0,
    }
}

impl Stager for VanHees {
    fn info(&self) -> StagerInfo {
        StagerInfo::new("van-hees", "Sleep is five minutes with no change of the arm's angle")
    }

    fn check(&self) -> Result<(), ParameterError> {
        require_range("angle_degrees", self.angle_degrees, 0.1..=90.0)?;
        require_range("bout_min", self.bout_min, 0.5..=120.0)
    }

    fn describe(&self, night: &Night) -> Result<Features, StageError> {
        let angles = angle::z_angles(night)?;
        let shortest = (60.0 * self.bout_min / angle::STEP_S).round() as usize;
        let bouts = angles.chunk_by(|a, b| (b - a).abs() <= self.angle_degrees);
        let inactive: Vec<f32> = bouts
            .flat_map(|bout| {
                let value =
                    if bout[0].is_nan() { f32::NAN } else { (bout.len() >= shortest).into() };
                std::iter::repeat_n(value, bout.len())
            })
            .collect();
        let steps = (Hypnogram::EPOCH_S / angle::STEP_S) as usize;
        let shares = inactive.chunks(steps).map(|epoch| epoch.iter().sum::<f32>() / steps as f32);
        let mut features = Features::new(night.epochs);
        features.push(INACTIVE, shares.collect());
        Ok(features)
    }

    fn train(
        &self,
        _: &[Example<'_>],
        resolution: Resolution,
    ) -> Result<Box<dyn StageModel>, StageError> {
        if resolution != Resolution::Two {
            return Err(StageError::Resolution { trained: 2, wanted: resolution.count() });
        }
        Ok(Box::new(Majority))
    }
}

/// The rule learns nothing: an epoch is sleep if most of it lies in a bout.
struct Majority;

impl StageModel for Majority {
    fn predict(&self, features: &Features) -> Result<Staging, StageError> {
        let shares = features.get(INACTIVE).ok_or(StageError::NoSignal("raw acceleration"))?;
        let classes = shares.iter().map(|&share| usize::from(share > 0.5));
        Ok(Staging::new(features, Resolution::Two, classes))
    }
}
