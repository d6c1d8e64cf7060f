//! A stager: each epoch gets the stage whose typical epoch is nearest.

use stillbeat_core::{
    Example, Features, Night, ParameterError, Resolution, StageError, StageModel, Stager,
    StagerInfo, Staging, parameters, require_range,
};
use stillbeat_dsp::stats::median;
use stillbeat_sleep_features::{Scaler, TrainingSet, argmax, epoch_features};

parameters! {
    pub(crate) struct Centroid {
        /// No one feature adds more to a distance than this many standard deviations.
        limit: f64 = 3.0,
    }
}

impl Stager for Centroid {
    fn info(&self) -> StagerInfo {
        StagerInfo::new("centroid", "The stage whose median epoch is nearest")
    }

    fn check(&self) -> Result<(), ParameterError> {
        require_range("limit", self.limit, 0.1..=100.0)
    }

    fn describe(&self, night: &Night) -> Result<Features, StageError> {
        epoch_features(night)
    }

    fn train(
        &self,
        examples: &[Example<'_>],
        resolution: Resolution,
    ) -> Result<Box<dyn StageModel>, StageError> {
        let set = TrainingSet::new(examples, resolution, 0.0)?;
        let centre = |rows: &Vec<Vec<f32>>| {
            let column = |i: usize| Vec::from_iter(rows.iter().map(|row| row[i]));
            (0..set.scaler.width()).map(|i| median(&column(i))).collect()
        };
        let centres = set.by_class.iter().map(centre).collect();
        Ok(Box::new(Centres { centres, scaler: set.scaler, limit: self.limit, resolution }))
    }
}

struct Centres {
    /// `None` for a stage that no training night had.
    centres: Vec<Option<Vec<f64>>>,
    scaler: Scaler,
    limit: f64,
    resolution: Resolution,
}

impl StageModel for Centres {
    fn predict(&self, features: &Features) -> Result<Staging, StageError> {
        let nearest = |row: Vec<f32>| {
            let nearness = |centre: &Option<Vec<f64>>| {
                let apart = row.iter().zip(centre.as_ref()?).map(|(&a, b)| f64::from(a) - b);
                Some(-apart.map(|apart| apart.abs().min(self.limit)).sum::<f64>())
            };
            argmax(&Vec::from_iter(self.centres.iter().map(nearness)))
        };
        let rows = self.scaler.rows(features, 0.0);
        Ok(Staging::new(features, self.resolution, rows.into_iter().map(nearest)))
    }
}
