//! Early stopping on people who are held out of training.

use candle_core::{Result, Tensor, Var};
use stillbeat_core::{Example, Resolution, StageError};

/// One night in so many is held out.
const HELD_OUT_ONE_IN: usize = 5;
/// A loss that falls by less than this share is no progress. Hand-tuned.
const LEAST_PROGRESS: f64 = 0.002;

/// The nights to learn from, and those to stop on. A person's nights follow each other, so the
/// night between the two parts is in neither: nobody with one or two nights is then in both.
pub(crate) fn split<'a, 'b>(
    examples: &'a [Example<'b>],
    resolution: Resolution,
) -> std::result::Result<(&'a [Example<'b>], &'a [Example<'b>]), StageError> {
    let (rest, held_out) =
        examples.split_at(examples.len() - examples.len().div_ceil(HELD_OUT_ONE_IN));
    let is_scored =
        |own: &Example<'_>| (0..own.stages.len()).any(|i| own.class(i, resolution).is_some());
    match rest {
        [learnt @ .., _] if !learnt.is_empty() && held_out.iter().any(is_scored) => {
            Ok((learnt, held_out))
        }
        _ => Err(StageError::other("`patience` needs at least three scored nights to learn from")),
    }
}

/// Keeps the weights of the lowest held-out loss.
pub(crate) struct EarlyStopping {
    variables: Vec<Var>,
    best: Vec<Tensor>,
    lowest: f64,
    patience: usize,
    passes_in_vain: usize,
    /// The share of the first learning rate that is left.
    pub decay: f64,
}

impl EarlyStopping {
    pub(crate) fn new(variables: &[Var], patience: usize) -> Self {
        let (variables, best) = (variables.to_vec(), Vec::new());
        Self { variables, best, lowest: f64::INFINITY, patience, passes_in_vain: 0, decay: 1.0 }
    }

    /// Takes the loss after a pass. Once patience has run out, it restores the best weights.
    pub(crate) fn has_converged(&mut self, loss: f64) -> Result<bool> {
        if loss < self.lowest * (1.0 - LEAST_PROGRESS) {
            let copy = |own: &Var| own.as_detached_tensor().copy();
            self.best = self.variables.iter().map(copy).collect::<Result<_>>()?;
            (self.lowest, self.passes_in_vain) = (loss, 0);
            return Ok(false);
        }
        self.passes_in_vain += 1;
        if self.passes_in_vain.is_multiple_of(2) {
            self.decay /= 2.0;
        }
        if self.passes_in_vain < self.patience {
            return Ok(false);
        }
        self.variables.iter().zip(&self.best).try_for_each(|(own, best)| own.set(best))?;
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use candle_core::Device;
    use stillbeat_core::{Features, Stage};

    use super::*;

    #[test]
    fn the_weights_of_the_lowest_loss_come_back_when_patience_runs_out() -> Result<()> {
        let weight = Var::new(0_f32, &Device::Cpu)?;
        let mut stopping = EarlyStopping::new(std::slice::from_ref(&weight), 2);
        for (pass, loss) in [3.0, 4.0, 2.0, 2.5, 1.999].into_iter().enumerate() {
            weight.set(&Tensor::new(pass as f32, &Device::Cpu)?)?;
            assert_eq!(stopping.has_converged(loss)?, pass == 4);
        }
        assert_eq!(weight.to_scalar::<f32>()?, 2.0);
        Ok(())
    }

    #[test]
    fn a_night_lies_between_those_learnt_from_and_those_stopped_on() {
        let mut features = Features::new(1);
        features.push("x", vec![1.0]);
        let nights = [Example::new(&features, &[Stage::Wake]); 10];
        let sizes = |count| {
            split(&nights[..count], Resolution::Two).ok().map(|both| (both.0.len(), both.1.len()))
        };
        assert_eq!([10, 3, 2, 0].map(sizes), [Some((7, 2)), Some((1, 1)), None, None]);
    }
}
