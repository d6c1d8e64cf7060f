//! Stillbeat's own sleep stager, for heart rate or beats, activity, or both.
//!
//! Each epoch is set against its night, and the probabilities of boosted trees and of a small
//! perceptron are averaged. `docs/methods/boosted.md` has the method and the format of the model's file.
//!
//! ```
//! use stillbeat_core::{Example, Night, Resolution, Stage, Stager};
//! use stillbeat_sleep_boosted::{Boosted, Model};
//!
//! let stages = [[Stage::Wake; 100], [Stage::Light; 100]].concat();
//! let mut night = Night::new(0.0, 200);
//! let bpm = |epoch: u32| if epoch < 100 { 70.0 } else { 55.0 };
//! night.heart_rate = Some((0..200).map(|epoch| (f64::from(30 * epoch), bpm(epoch))).collect());
//! let boosted = Boosted::default();
//! let features = boosted.describe(&night)?;
//! let file = boosted.fit(&[Example::new(&features, &stages)], Resolution::Four)?.to_bytes();
//! let staging = Model::from_bytes(&file)?.stage(&night, Resolution::Two)?;
//! assert_eq!((staging.stages[20], staging.stages[180]), (Stage::Wake, Stage::Sleep));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calibration;
mod gaps;
mod inputs;
mod measures;
mod model;
mod perceptron;
mod trees;

pub use gaps::with_heart_gaps;
pub use model::{Model, ModelError};
use stillbeat_core::{
    Example, Features, Night, ParameterError, Resolution, StageError, StageModel, Stager,
    StagerInfo, parameters, require_range,
};

/// One number for each of up to four stages.
type Scores = [f32; 4];

parameters! {
    /// The stager `boosted`.
    pub struct Boosted {
        /// Rounds of boosting; each adds one tree for all stages.
        rounds: usize = 200,
        /// Depth of a tree.
        depth: usize = 4,
        /// Share of its Newton step that a tree takes.
        learning_rate: f64 = 0.07,
        /// Hidden units of the perceptron.
        hidden: usize = 32,
        /// Passes of the perceptron over the training epochs.
        passes: usize = 3,
        /// Whether to fit how far the probabilities can be trusted. It doubles the time of training.
        calibrate: bool = true,
        /// A stage is chosen by its probability over this power of its share in training: 0 aims
        /// at accuracy, and 1 at balanced accuracy.
        balance: f64 = 0.5,
        /// Copies of each night to learn from as well, with long gaps cut into the heart rate or
        /// with one sensor gone. A model for nights less complete than its training needs some.
        gap_copies: usize = 0,
        /// Seed of every random choice.
        seed: u64 = 1,
    }
}

impl Boosted {
    /// Trains a model that can be saved, from nights that [`Stager::describe`] has described.
    pub fn fit(
        &self,
        examples: &[Example<'_>],
        resolution: Resolution,
    ) -> Result<Model, StageError> {
        self.check()?;
        Model::fit(self, examples, resolution)
    }
}

impl Stager for Boosted {
    fn info(&self) -> StagerInfo {
        StagerInfo::new(
            "boosted",
            "Boosted trees and a perceptron on each epoch's place in its night",
        )
        .merging()
    }

    fn check(&self) -> Result<(), ParameterError> {
        require_range("rounds", self.rounds as f64, 1.0..=5000.0)?;
        require_range("depth", self.depth as f64, 1.0..=trees::DEEPEST as f64)?;
        require_range("learning_rate", self.learning_rate, 1e-4..=1.0)?;
        require_range("hidden", self.hidden as f64, 1.0..=512.0)?;
        require_range("passes", self.passes as f64, 1.0..=1000.0)?;
        require_range("balance", self.balance, 0.0..=1.0)?;
        require_range("gap_copies", self.gap_copies as f64, 0.0..=50.0)
    }

    fn describe(&self, night: &Night) -> Result<Features, StageError> {
        measures::of(night)
    }

    fn train(
        &self,
        examples: &[Example<'_>],
        resolution: Resolution,
    ) -> Result<Box<dyn StageModel>, StageError> {
        Ok(Box::new(self.fit(examples, resolution)?))
    }
}
