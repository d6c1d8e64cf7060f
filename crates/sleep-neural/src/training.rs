//! Adam on the class-weighted cross-entropy, for either network.

use candle_core::{Device, Result, Tensor};
use candle_nn::{AdamW, Optimizer, ParamsAdamW};
use stillbeat_core::{Example, Features, Resolution, StageError, StageModel, Staging};
use stillbeat_sleep_features::{Random, argmax, softmax};

use crate::inputs::Branch;
use crate::layers::Builder;
use crate::stopping::{self, EarlyStopping};

/// About so many epochs are staged at once.
const CHUNK_EPOCHS: usize = 64;

pub(crate) trait Network: Send + Sync + 'static {
    /// Log-odds from each branch's (epochs, samples, channels). Dropout needs `training`.
    fn apply(&self, inputs: &[Tensor], training: Option<&mut Random>) -> Result<Tensor>;
}

pub(crate) struct Schedule {
    pub steps: usize,
    /// Sequences in a step.
    pub batch: usize,
    /// Consecutive epochs in a sequence.
    pub length: usize,
    pub learning_rate: f64,
    /// Passes without progress after which to stop; 0 to take all the steps.
    pub patience: usize,
    pub seed: u64,
}

struct Trained<N> {
    network: N,
    branches: Vec<Branch>,
    length: usize,
    resolution: Resolution,
}

pub(crate) fn train<N: Network>(
    examples: &[Example<'_>],
    resolution: Resolution,
    schedule: &Schedule,
    build: impl FnOnce(&mut Builder, &[Branch]) -> Result<N>,
) -> std::result::Result<Box<dyn StageModel>, StageError> {
    let (examples, held_out) = if schedule.patience > 0 {
        stopping::split(examples, resolution)?
    } else {
        (examples, &[][..])
    };
    let (mut scored, mut counts) = (Vec::new(), vec![0_usize; resolution.count()]);
    for example in examples {
        for epoch in 0..example.features.epochs() {
            if let Some(class) = example.class(epoch, resolution) {
                scored.push((example, epoch));
                counts[class] += 1;
            }
        }
    }
    if counts.iter().filter(|&&count| count > 0).count() < 2 {
        return Err(StageError::TooFewStages);
    }
    let branches =
        examples.iter().map(|example| Branch::all(example.features)).max_by_key(Vec::len);
    let branches = branches.unwrap_or_default();
    let weights = class_weights(&counts);
    let fit = || -> Result<Option<Trained<N>>> {
        let mut builder = Builder { random: Random::new(schedule.seed), weights: Vec::new() };
        let network = build(&mut builder, &branches)?;
        let Builder { mut random, weights: variables } = builder;
        let model =
            Trained { network, branches: branches.clone(), length: schedule.length, resolution };
        let mut stopping = EarlyStopping::new(&variables, schedule.patience);
        let pass_steps = scored.len().div_ceil(schedule.batch * schedule.length);
        let mut adam =
            AdamW::new(variables, ParamsAdamW { weight_decay: 0.0, ..Default::default() })?;
        for step in 0..schedule.steps {
            let mut draw = |_| {
                let (example, epoch) = scored[random.below(scored.len())];
                (example, epoch.saturating_sub(random.below(schedule.length)))
            };
            let epochs = in_time_order(
                &(0..schedule.batch).map(&mut draw).collect::<Vec<_>>(),
                schedule.length,
            );
            let mut targets = vec![0.0; epochs.len() * weights.len()];
            for (target, (example, epoch)) in targets.chunks_mut(weights.len()).zip(&epochs) {
                example
                    .class(*epoch, resolution)
                    .into_iter()
                    .for_each(|class| target[class] = weights[class]);
            }
            let epochs: Vec<_> =
                epochs.iter().map(|(example, epoch)| (example.features, *epoch)).collect();
            let scores = model.network.apply(&gather(&branches, &epochs)?, Some(&mut random))?;
            let targets = Tensor::from_vec(targets, scores.shape(), &Device::Cpu)?;
            let loss = (candle_nn::ops::log_softmax(&scores, 1)? * targets)?.mean_all()?.neg()?;
            let decay = if held_out.is_empty() {
                1.0 - step as f64 / schedule.steps as f64
            } else {
                stopping.decay
            };
            adam.set_learning_rate(schedule.learning_rate * decay);
            adam.backward_step(&loss)?;
            let ends_a_pass = !held_out.is_empty() && (step + 1).is_multiple_of(pass_steps);
            if ends_a_pass && stopping.has_converged(model.loss(held_out, &weights)?)? {
                return Ok(Some(model));
            }
        }
        Ok(held_out.is_empty().then_some(model))
    };
    match fit().map_err(StageError::other)? {
        Some(model) => Ok(Box::new(model)),
        None => Err(StageError::other(
            "the held-out loss was not settled when the steps ran out; raise `steps`",
        )),
    }
}

/// Inversely proportional to the counts, with 1 for the commonest stage.
fn class_weights(counts: &[usize]) -> Vec<f32> {
    counts.iter().map(|&count| counts[argmax(counts)] as f32 / count.max(1) as f32).collect()
}

/// The first epoch of every sequence, then the second of each, and so on.
fn in_time_order<T: Copy>(starts: &[(T, usize)], length: usize) -> Vec<(T, usize)> {
    (0..length).flat_map(|i| starts.iter().map(move |&(night, first)| (night, first + i))).collect()
}

/// What is missing, or lies past the night's end, is zero: the inputs' usual value.
fn gather(branches: &[Branch], epochs: &[(&Features, usize)]) -> Result<Vec<Tensor>> {
    let tensor = |branch: &Branch| {
        let width = branch.samples * branch.channels;
        let mut values = vec![0.0; epochs.len() * width];
        for (row, (features, epoch)) in values.chunks_mut(width).zip(epochs) {
            let own = features
                .get(&branch.name)
                .and_then(|all| all.get(epoch * width..(epoch + 1) * width));
            for (to, &from) in row.iter_mut().zip(own.unwrap_or_default()) {
                *to = if from.is_nan() { 0.0 } else { from };
            }
        }
        Tensor::from_vec(values, (epochs.len(), branch.samples, branch.channels), &Device::Cpu)
    };
    branches.iter().map(tensor).collect()
}

impl<N: Network> Trained<N> {
    /// Each epoch's log-odds. Sequences overlap by half, so that every epoch but the night's first
    /// few has at least half a sequence of memory.
    fn scores(&self, features: &Features) -> Result<Vec<Vec<f32>>> {
        let (stride, mut all) = (self.length.div_ceil(2), vec![Vec::new(); features.epochs()]);
        let starts: Vec<usize> = (0..features.epochs()).step_by(stride).collect();
        for chunk in starts.chunks(CHUNK_EPOCHS.div_ceil(self.length).max(16)) {
            let epochs = in_time_order(
                &Vec::from_iter(chunk.iter().map(|&first| (features, first))),
                self.length,
            );
            let scores =
                self.network.apply(&gather(&self.branches, &epochs)?, None)?.to_vec2::<f32>()?;
            // Backwards, so that the sequence that began earliest comes first.
            for ((_, epoch), scores) in epochs.iter().zip(scores).rev() {
                if let Some(slot) = all.get_mut(*epoch).filter(|slot| slot.is_empty()) {
                    *slot = scores;
                }
            }
        }
        Ok(all)
    }

    /// The cross-entropy, summed over the epochs with the `weights` of their classes.
    fn loss(&self, examples: &[Example<'_>], weights: &[f32]) -> Result<f64> {
        let mut sum = 0.0;
        for example in examples {
            for (epoch, mut p) in self.scores(example.features)?.into_iter().enumerate() {
                let Some(class) = example.class(epoch, self.resolution) else { continue };
                softmax(&mut p);
                sum -= f64::from(weights[class] * p[class].max(1e-9).ln());
            }
        }
        Ok(sum)
    }
}

impl<N: Network> StageModel for Trained<N> {
    fn predict(&self, features: &Features) -> std::result::Result<Staging, StageError> {
        let scores = self.scores(features).map_err(StageError::other)?;
        if scores.iter().flatten().any(|score| !score.is_finite()) {
            return Err(StageError::other("training diverged; lower learning_rate"));
        }
        Ok(Staging::new(features, self.resolution, scores.iter().map(|scores| argmax(scores))))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_commonest_stage_weighs_one() {
        assert_eq!(super::class_weights(&[20, 150]), [7.5, 1.0]);
    }
}
