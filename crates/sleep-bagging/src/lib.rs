//! The bagging classifier of Boe et al. 2019: 130 decision trees vote on one epoch's features.
//!
//! Each tree is grown in full on a bootstrap sample that holds every stage equally often.
//! `docs/methods/boe2019.md` lists the choices made where the paper is silent.
//!
//! ```
//! use stillbeat_core::{Example, Features, Resolution, Stage, Stager};
//!
//! let mut features = Features::new(4);
//! features.push("activity_mean", vec![90.0, 80.0, 0.0, 1.0]);
//! let stages = [Stage::Wake, Stage::Wake, Stage::Sleep, Stage::Sleep];
//! let bagging = stillbeat_sleep_bagging::Bagging::default();
//! let model = bagging.train(&[Example::new(&features, &stages)], Resolution::Two)?;
//! assert_eq!(model.predict(&features)?.stages, stages);
//! # Ok::<(), stillbeat_core::StageError>(())
//! ```

use rayon::prelude::*;
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::tree::decision_tree_classifier::DecisionTreeClassifier;
use stillbeat_core::{
    Example, Features, Night, ParameterError, Resolution, StageError, StageModel, Stager,
    StagerInfo, Staging, parameters, require_range,
};
use stillbeat_sleep_context::{Contextual, WithContext};
use stillbeat_sleep_features::{Random, Scaler, TrainingSet, argmax, epoch_features};

const BATCH: usize = 256;

type Tree = DecisionTreeClassifier<f32, u32, DenseMatrix<f32>, Vec<u32>>;

parameters! {
    /// The stager `bagging`.
    pub struct Bagging {
        /// Number of trees.
        trees: usize = 130,
        /// Most epochs of each stage that a tree sees; it sees no more than the rarest stage has.
        epochs_per_stage: usize = 10_000,
        /// Seed of the bootstrap samples.
        seed: u64 = 1,
    }
}

/// The stager `bagging-context`: this one on the inputs of `boosted`.
pub type BaggingContext = WithContext<Bagging>;

impl Contextual for Bagging {
    const INFO: StagerInfo =
        StagerInfo::new("bagging-context", "Bagged decision trees on the inputs of `boosted`");
}

impl Stager for Bagging {
    fn info(&self) -> StagerInfo {
        StagerInfo::new(
            "bagging",
            "Bagged decision trees on one epoch's features (Boe et al. 2019)",
        )
    }

    fn check(&self) -> Result<(), ParameterError> {
        require_range("trees", self.trees as f64, 1.0..=10_000.0)?;
        require_range("epochs_per_stage", self.epochs_per_stage as f64, 2.0..=1e6)
    }

    fn describe(&self, night: &Night) -> Result<Features, StageError> {
        epoch_features(night)
    }

    fn train(
        &self,
        examples: &[Example<'_>],
        resolution: Resolution,
    ) -> Result<Box<dyn StageModel>, StageError> {
        self.check()?;
        let set = TrainingSet::new(examples, resolution, 0.0)?;
        let mut random = Random::new(self.seed);
        let grow = |sample: Vec<(&[f32], usize)>| {
            let rows: Vec<Vec<f32>> = sample.iter().map(|row| row.0.into()).collect();
            let classes = sample.iter().map(|row| row.1 as u32).collect();
            Tree::fit(&DenseMatrix::from_2d_vec(&rows)?, &classes, Default::default())
        };
        let mut trees = Vec::new();
        while trees.len() < self.trees {
            // Drawn in order, so that threads change nothing; a batch at a time, to bound memory.
            let draw = |_| set.balanced_bootstrap(self.epochs_per_stage, &mut random);
            let samples: Vec<_> = (0..BATCH.min(self.trees - trees.len())).map(draw).collect();
            let grown: Result<Vec<Tree>, _> = samples.into_par_iter().map(grow).collect();
            trees.extend(grown.map_err(StageError::other)?);
        }
        Ok(Box::new(Ensemble { scaler: set.scaler, trees, resolution }))
    }
}

struct Ensemble {
    scaler: Scaler,
    trees: Vec<Tree>,
    resolution: Resolution,
}

impl StageModel for Ensemble {
    fn predict(&self, features: &Features) -> Result<Staging, StageError> {
        let mut votes = vec![vec![0; self.resolution.count()]; features.epochs()];
        if !votes.is_empty() {
            let rows = DenseMatrix::from_2d_vec(&self.scaler.rows(features, 0.0))
                .map_err(StageError::other)?;
            for tree in &self.trees {
                let classes = tree.predict(&rows).map_err(StageError::other)?;
                votes.iter_mut().zip(classes).for_each(|(votes, class)| votes[class as usize] += 1);
            }
        }
        Ok(Staging::new(features, self.resolution, votes.iter().map(|votes| argmax(votes))))
    }
}
