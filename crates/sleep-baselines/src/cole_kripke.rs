//! The rule of Cole et al. 1992 for minutes, in the form that is used with ActiGraph's counts.

use stillbeat_core::{
    Example, Features, Night, ParameterError, Resolution, StageError, StageModel, Stager,
    StagerInfo, parameters,
};

use crate::actigraphy::{self, window};

/// From four minutes before to two after.
const WEIGHTS: [f64; 7] = [106.0, 54.0, 58.0, 76.0, 230.0, 74.0, 67.0];

parameters! {
    /// The stager `cole-kripke`.
    pub struct ColeKripke {
        /// The factor that turns the counts into ActiGraph's; by default fitted to the training nights.
        scale: Option<f64> = None,
    }
}

fn is_sleep(counts: &[f64], minute: usize) -> bool {
    let near = window::<7>(counts, minute, 4).map(|count| (count / 100.0).min(300.0));
    0.001 * near.iter().zip(WEIGHTS).map(|(count, weight)| count * weight).sum::<f64>() < 1.0
}

impl Stager for ColeKripke {
    fn info(&self) -> StagerInfo {
        StagerInfo::new("cole-kripke", "A weighted sum of seven minutes' counts (Cole et al. 1992)")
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
