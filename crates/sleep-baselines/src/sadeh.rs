//! The rule of Sadeh et al. 1994, in the form that is used with ActiGraph's counts.

use stillbeat_core::{
    Example, Features, Night, ParameterError, Resolution, StageError, StageModel, Stager,
    StagerInfo, parameters,
};
use stillbeat_dsp::stats;

use crate::actigraphy::{self, window};

parameters! {
    /// The stager `sadeh`.
    pub struct Sadeh {
        /// The factor that turns the counts into ActiGraph's; by default fitted to the training nights.
        scale: Option<f64> = None,
    }
}

fn is_sleep(counts: &[f64], minute: usize) -> bool {
    let near = window::<11>(counts, minute, 5).map(|count| count.min(300.0));
    let mean = stats::mean(&near).unwrap_or(0.0);
    let moderate = near.iter().filter(|count| (50.0..100.0).contains(*count)).count() as f64;
    let sd = stats::sd(&near[..=5]).unwrap_or(0.0);
    7.601 - 0.065 * mean - 1.08 * moderate - 0.056 * sd - 0.703 * near[5].ln_1p() > -4.0
}

impl Stager for Sadeh {
    fn info(&self) -> StagerInfo {
        StagerInfo::new("sadeh", "A discriminant of eleven minutes' counts (Sadeh et al. 1994)")
    }

    fn check(&self) -> Result<(), ParameterError> {
        actigraphy::check(self.scale)
    }

    fn describe(&self, night: &Night) -> Result<Features, StageError> {
        actigraphy::describe(night)
    }

    fn train(
        &self,
        examples: &[Example<'_>],
        resolution: Resolution,
    ) -> Result<Box<dyn StageModel>, StageError> {
        actigraphy::train(is_sleep, self.scale, examples, resolution)
    }
}
