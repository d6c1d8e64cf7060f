//! The network of the paper's Supplementary Figure 1, in the sizes of its Table 1.

use candle_core::{Result, Tensor};
use stillbeat_core::{
    Example, Features, InnerFolds, Night, ParameterError, Parameters, Resolution, Search,
    StageError, StageModel, Stager, StagerInfo, parameters, require, require_range,
};
use stillbeat_sleep_features::Random;

use crate::inputs::{self, Branch};
use crate::layers::{Builder, Dense, Encoder, dropout};
use crate::training::{self, Network, Schedule};

pub(crate) const TEMPERATURE_LAYERS: [usize; 2] = [8, 4];
const HEAD_NEURONS: usize = 32;

/// The filters, kernel and pool of both convolutions, the neurons that follow, and the batch.
pub(crate) fn table_1(resolution: Resolution) -> ([[usize; 3]; 2], usize, usize) {
    match resolution {
        Resolution::Two => ([[2, 8, 16], [8, 16, 8]], 16, 10),
        Resolution::Three => ([[2, 16, 2], [32, 16, 8]], 32, 20),
        _ => ([[4, 8, 4], [4, 4, 16]], 128, 40),
    }
}

parameters! {
    /// The stager `cnn`.
    pub struct Cnn {
        /// Filters, kernel and pool of each of the two convolutions; by default the paper's Table 1.
        convolutions: Option<[[usize; 3]; 2]> = None,
        /// Neurons of the dense layer after the convolutions; by default the paper's Table 1.
        neurons: Option<usize> = None,
        /// Epochs in a step; by default the paper's Table 1.
        batch: Option<usize> = None,
        /// Random sets of those three to try among the training people; the paper tried 500.
        search_sets: usize = 0,
        /// If not 0, a fifth of the nights is held out, and training stops after so many passes
        /// without a lower loss on them. It is then an error to run out of `steps`.
        patience: usize = 0,
        /// Steps of training.
        steps: usize = 20_000,
        /// Adam's first step size, which falls to zero; with `patience`, it halves at every second pass in vain.
        learning_rate: f64 = 0.001,
        /// Rate at which acceleration is given to the network.
        acceleration_hz: f64 = 64.0,
        /// Rate at which the ECG is given to the network.
        ecg_hz: f64 = 256.0,
        /// Seed of the weights, the batches and the search.
        seed: u64 = 1,
    }
}

impl Stager for Cnn {
    fn info(&self) -> StagerInfo {
        StagerInfo::new("cnn", "A convolutional network on an epoch's samples (Boe et al. 2019)")
    }

    fn check(&self) -> std::result::Result<(), ParameterError> {
        let mut sizes = self.convolutions.iter().flatten().flatten();
        require(
            "convolutions",
            sizes.all(|size| (1..=128).contains(size)),
            "each size must be 1 to 128",
        )?;
        require_range("neurons", self.neurons.unwrap_or(1) as f64, 1.0..=1024.0)?;
        require_range("batch", self.batch.unwrap_or(1) as f64, 1.0..=512.0)?;
        require_range("search_sets", self.search_sets as f64, 0.0..=10_000.0)?;
        require_range("patience", self.patience as f64, 0.0..=1000.0)?;
        require_range("steps", self.steps as f64, 1.0..=1e7)?;
        require_range("learning_rate", self.learning_rate, 1e-6..=1.0)?;
        inputs::check_rates(self.acceleration_hz, self.ecg_hz)
    }

    fn describe(&self, night: &Night) -> std::result::Result<Features, StageError> {
        inputs::describe(night, self.acceleration_hz, self.ecg_hz)
    }

    fn train(
        &self,
        examples: &[Example<'_>],
        resolution: Resolution,
    ) -> std::result::Result<Box<dyn StageModel>, StageError> {
        self.check()?;
        let (convolutions, neurons, batch) = table_1(resolution);
        let Self { steps, learning_rate, patience, seed, .. } = *self;
        let schedule = Schedule {
            steps,
            batch: self.batch.unwrap_or(batch),
            length: 1,
            learning_rate,
            patience,
            seed,
        };
        training::train(examples, resolution, &schedule, |builder, branches| {
            let convolutions = self.convolutions.unwrap_or(convolutions);
            Layers::new(
                builder,
                branches,
                &convolutions,
                self.neurons.unwrap_or(neurons),
                resolution,
            )
        })
    }

    /// The paper does not give its ranges; these hold every size of its table and figure.
    fn search(&self, round: usize) -> Option<Search> {
        let mut random = Random::new(self.seed);
        let mut pick = |sizes: &[usize]| sizes[random.below(sizes.len())];
        let draw = |_| {
            let mut convolution =
                || vec![pick(&[2, 4, 8, 16, 32]), pick(&[4, 8, 16, 32]), pick(&[2, 4, 6, 8, 16])];
            let mut set = Parameters::default();
            set.set("convolutions", vec![convolution(), convolution()].into());
            set.set("neurons", pick(&[16, 32, 64, 128, 256, 512]).into());
            set.set("batch", pick(&[10, 20, 40, 80]).into());
            set
        };
        let folds = InnerFolds::Subsets { count: 5, people: 5 };
        (round == 0 && self.search_sets > 0)
            .then(|| Search::new((0..self.search_sets).map(draw).collect(), folds))
    }
}

struct Layers {
    /// For each branch, whether it is averaged with the others or set beside them.
    encoders: Vec<(Encoder, bool)>,
    head: [Dense; 2],
    output: Dense,
}

impl Layers {
    fn new(
        builder: &mut Builder,
        branches: &[Branch],
        convolutions: &[[usize; 3]],
        neurons: usize,
        resolution: Resolution,
    ) -> Result<Self> {
        let (mut encoders, mut widths) = (Vec::new(), [0, 0]);
        for branch in branches {
            let is_averaged = !branch.is_temperature();
            let encoder = match is_averaged {
                true => builder.encoder(branch, convolutions, &[neurons])?,
                false => builder.encoder(branch, &[], &TEMPERATURE_LAYERS)?,
            };
            widths[usize::from(is_averaged)] = encoder.width;
            encoders.push((encoder, is_averaged));
        }
        let head = [
            builder.dense(widths[0] + widths[1], HEAD_NEURONS)?,
            builder.dense(HEAD_NEURONS, HEAD_NEURONS)?,
        ];
        Ok(Self { encoders, head, output: builder.dense(HEAD_NEURONS, resolution.count())? })
    }
}

impl Network for Layers {
    fn apply(&self, inputs: &[Tensor], mut training: Option<&mut Random>) -> Result<Tensor> {
        let (mut averaged, mut parts) = (Vec::new(), Vec::new());
        for ((encoder, is_averaged), input) in self.encoders.iter().zip(inputs) {
            if *is_averaged { &mut averaged } else { &mut parts }.push(encoder.apply(input)?);
        }
        if let Some((first, rest)) = averaged.split_first() {
            parts.push(
                (rest.iter().try_fold(first.clone(), |sum, other| sum + other)?
                    / averaged.len() as f64)?,
            );
        }
        let mut x = Tensor::cat(&parts, 1)?;
        for layer in &self.head {
            x = dropout(layer.apply(&x)?.relu()?, training.as_deref_mut())?;
        }
        self.output.apply(&x)
    }
}
