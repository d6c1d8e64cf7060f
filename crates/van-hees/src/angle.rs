//! The z-angle: the angle of the z axis to the horizontal plane.

use stillbeat_core::{Hypnogram, Input, Night, Sensor, StageError};

pub(crate) const STEP_S: f64 = 5.0;
/// The rolling median is taken of about so many samples a second.
const THINNED_HZ: f64 = 10.0;

/// In degrees, for every 5 s of the night; NaN where nothing was recorded.
pub(crate) fn z_angles(night: &Night) -> Result<Vec<f64>, StageError> {
    let axes = night.acceleration.as_ref().ok_or(StageError::NoSignal("raw acceleration"))?;
    let input = Input::new(Sensor::Wrist, axes.iter().collect()).map_err(StageError::other)?;
    let mut sums = vec![(0.0, 0.0); night.epochs * (Hypnogram::EPOCH_S / STEP_S) as usize];
    let span_s = night.start_s..night.start_s + sums.len() as f64 * STEP_S;
    for part in input.stretches().iter().filter_map(|stretch| stretch.during(span_s.clone())) {
        let stride = ((part.rate_hz / THINNED_HZ) as usize).max(1);
        let reach = (STEP_S / 2.0 * part.rate_hz / stride as f64) as usize;
        let [x, y, z] = [0, 1, 2].map(|axis| {
            rolling_median(
                &Vec::from_iter(part.channels[axis].iter().copied().step_by(stride)),
                reach,
            )
        });
        for i in 0..z.len() {
            let step = (part.time_s((i * stride) as f64) - night.start_s) / STEP_S;
            if let Some(sum) = sums.get_mut(step as usize) {
                *sum = (sum.0 + f64::from(z[i].atan2(x[i].hypot(y[i])).to_degrees()), sum.1 + 1.0);
            }
        }
    }
    Ok(sums.into_iter().map(|(sum, count)| sum / count).collect())
}

/// The median of the values within `reach` of each.
fn rolling_median(x: &[f32], reach: usize) -> Vec<f32> {
    let place = |sorted: &[f32], value: f32| sorted.partition_point(|&own| own < value);
    let mut sorted = x[..reach.min(x.len())].to_vec();
    sorted.sort_by(f32::total_cmp);
    let median = |i: usize| {
        if let Some(&entering) = x.get(i + reach) {
            sorted.insert(place(&sorted, entering), entering);
        }
        if let Some(leaving) = i.checked_sub(reach + 1) {
            sorted.remove(place(&sorted, x[leaving]));
        }
        sorted[sorted.len() / 2]
    };
    (0..x.len()).map(median).collect()
}
