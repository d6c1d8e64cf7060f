//! A stager that sees no signal: the share of each stage at each point of the training nights.

use stillbeat_core::{
    Example, Features, Night, ParameterError, Resolution, StageError, StageModel, Stager,
    StagerInfo, Staging, parameters, require_range,
};
use stillbeat_sleep_features::{argmax, complete_epochs};

const SHARE_GONE: &str = "share_gone";

parameters! {
    /// The stager `clock`.
    pub struct Clock {
        /// Equal parts into which a night is cut.
        parts: usize = 32,
        /// A stage is chosen by its share of a part less this multiple of its share of the night, as in `boosted`.
        balance: f64 = 0.5,
    }
}

impl Stager for Clock {
    fn info(&self) -> StagerInfo {
        StagerInfo::new("clock", "The usual stage at that time of night, from no signal")
    }

    fn check(&self) -> Result<(), ParameterError> {
        require_range("parts", self.parts as f64, 1.0..=1000.0)?;
        require_range("balance", self.balance, 0.0..=1.0)
    }

    fn describe(&self, night: &Night) -> Result<Features, StageError> {
        let share = |(epoch, is_recorded): (usize, bool)| {
            if is_recorded { (epoch as f32 + 0.5) / night.epochs as f32 } else { f32::NAN }
        };
        let mut features = Features::new(night.epochs);
        features
            .push(SHARE_GONE, complete_epochs(night).into_iter().enumerate().map(share).collect());
        Ok(features)
    }

    fn train(
        &self,
        examples: &[Example<'_>],
        resolution: Resolution,
    ) -> Result<Box<dyn StageModel>, StageError> {
        self.check()?;
        let mut totals = vec![0.0; resolution.count()];
        let mut counts = vec![totals.clone(); self.parts];
        for example in examples {
            for (epoch, part) in parts(example.features, self.parts).enumerate() {
                if let Some(class) = example.class(epoch, resolution) {
                    counts[part][class] += 1.0;
                    totals[class] += 1.0;
                }
            }
        }
        if totals.iter().filter(|&&total| total > 0.0).count() < 2 {
            return Err(StageError::TooFewStages);
        }
        let share = |counts: &[f64], class: usize| counts[class] / counts.iter().sum::<f64>();
        let choose = |own: &Vec<f64>| {
            let own = if own.iter().any(|&count| count > 0.0) { own } else { &totals };
            let worth = |class| share(own, class) - self.balance * share(&totals, class);
            argmax(&Vec::from_iter((0..own.len()).map(worth)))
        };
        Ok(Box::new(Timetable { classes: counts.iter().map(choose).collect(), resolution }))
    }
}

/// The part of the night in which each epoch lies.
fn parts(features: &Features, count: usize) -> impl Iterator<Item = usize> {
    let shares = features.get(SHARE_GONE).unwrap_or_default().iter();
    shares.map(move |share| ((share * count as f32) as usize).min(count - 1))
}

struct Timetable {
    classes: Vec<usize>,
    resolution: Resolution,
}

impl StageModel for Timetable {
    fn predict(&self, features: &Features) -> Result<Staging, StageError> {
        let classes = parts(features, self.classes.len()).map(|part| self.classes[part]);
        Ok(Staging::new(features, self.resolution, classes))
    }
}
