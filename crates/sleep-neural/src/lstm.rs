//! The paper's LSTM: convolutions of each epoch, then three recurrent layers over the epochs.

use candle_core::{Result, Tensor};
use stillbeat_core::{
    Example, Features, Night, ParameterError, Resolution, StageError, StageModel, Stager,
    StagerInfo, parameters, require_range,
};
use stillbeat_sleep_features::Random;

use crate::cnn::{TEMPERATURE_LAYERS, table_1};
use crate::inputs::{self, Branch};
use crate::layers::{Builder, Encoder, Recurrent};
use crate::training::{self, Network, Schedule};

/// Filters, kernel and pool, from the paper's Table 1.
const HEART_CONVOLUTIONS: [[usize; 3]; 3] = [[8, 8, 8], [16, 8, 8], [32, 8, 8]];

parameters! {
    /// The stager `lstm`.
    pub struct Lstm {
        /// Units of the first two recurrent layers; the third has one for each stage.
        units: usize = 64,
        /// Consecutive epochs that the network remembers across.
        sequence: usize = 40,
        /// Sequences in a step.
        batch: usize = 8,
        /// If not 0, a fifth of the nights is held out, and training stops after so many passes
        /// without a lower loss on them. It is then an error to run out of `steps`.
        patience: usize = 0,
        /// Steps of training.
        steps: usize = 5000,
        /// Adam's first step size, which falls to zero; with `patience`, it halves at every second pass in vain.
        learning_rate: f64 = 0.001,
        /// Rate at which acceleration is given to the network.
        acceleration_hz: f64 = 64.0,
        /// Rate at which the ECG is given to the network.
        ecg_hz: f64 = 256.0,
        /// Seed of the weights and the batches.
        seed: u64 = 1,
    }
}

impl Stager for Lstm {
    fn info(&self) -> StagerInfo {
        StagerInfo::new(
            "lstm",
            "Convolutions of each epoch under three LSTM layers (Boe et al. 2019)",
        )
    }

    fn check(&self) -> std::result::Result<(), ParameterError> {
        require_range("units", self.units as f64, 1.0..=512.0)?;
        require_range("sequence", self.sequence as f64, 1.0..=240.0)?;
        require_range("batch", self.batch as f64, 1.0..=64.0)?;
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
        let Self { steps, batch, sequence: length, learning_rate, patience, seed, .. } = *self;
        let schedule = Schedule { steps, batch, length, learning_rate, patience, seed };
        training::train(examples, resolution, &schedule, |builder, branches| {
            self.layers(builder, branches, resolution)
        })
    }
}

impl Lstm {
    fn layers(
        &self,
        builder: &mut Builder,
        branches: &[Branch],
        resolution: Resolution,
    ) -> Result<Layers> {
        let encoder = |branch: &Branch| match () {
            () if branch.is_heart() => builder.encoder(branch, &HEART_CONVOLUTIONS, &[]),
            () if branch.is_temperature() => builder.encoder(branch, &[], &TEMPERATURE_LAYERS),
            () => builder.encoder(branch, &table_1(resolution).0, &[]),
        };
        let encoders = branches.iter().map(encoder).collect::<Result<Vec<_>>>()?;
        let sizes = [
            encoders.iter().map(|encoder| encoder.width).sum(),
            self.units,
            self.units,
            resolution.count(),
        ];
        let recurrent = sizes
            .windows(2)
            .map(|pair| builder.recurrent(pair[0], pair[1]))
            .collect::<Result<_>>()?;
        Ok(Layers { encoders, recurrent, length: self.sequence })
    }
}

struct Layers {
    encoders: Vec<Encoder>,
    recurrent: Vec<Recurrent>,
    length: usize,
}

impl Network for Layers {
    fn apply(&self, inputs: &[Tensor], _: Option<&mut Random>) -> Result<Tensor> {
        let parts = self.encoders.iter().zip(inputs).map(|(encoder, input)| encoder.apply(input));
        let x = Tensor::cat(&parts.collect::<Result<Vec<_>>>()?, 1)?;
        self.recurrent.iter().try_fold(x, |x, layer| layer.apply(&x, self.length))
    }
}
