//! Sleep stages over a night.

use serde::{Deserialize, Serialize};

/// A sleep stage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Awake.
    Wake,
    /// N1 or N2.
    Light,
    /// N3.
    Deep,
    /// Rapid eye movement.
    Rem,
    /// Not known.
    Unscored,
    /// Light or deep.
    Nrem,
    /// Any stage but wake.
    Sleep,
}

impl std::fmt::Display for Stage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Wake => "wake",
            Self::Light => "light",
            Self::Deep => "deep",
            Self::Rem => "rem",
            Self::Unscored => "unscored",
            Self::Nrem => "nrem",
            Self::Sleep => "sleep",
        })
    }
}

/// How many stages are told apart. In files it is that number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "usize", into = "usize")]
#[non_exhaustive]
pub enum Resolution {
    /// Wake and sleep.
    Two,
    /// Wake, NREM and REM.
    Three,
    /// Wake, light, deep and REM.
    Four,
}

impl Resolution {
    /// From coarsest to finest.
    pub const ALL: [Self; 3] = [Self::Two, Self::Three, Self::Four];

    /// The stages, in the order that every table and every list of probabilities has.
    pub fn stages(self) -> &'static [Stage] {
        match self {
            Self::Two => &[Stage::Wake, Stage::Sleep],
            Self::Three => &[Stage::Wake, Stage::Nrem, Stage::Rem],
            Self::Four => &[Stage::Wake, Stage::Light, Stage::Deep, Stage::Rem],
        }
    }

    /// The number of stages.
    pub fn count(self) -> usize {
        self.stages().len()
    }

    /// The position among [`Resolution::stages`] of the one that includes `stage`; `None` if that
    /// is unscored, or too coarse to tell.
    pub fn class_of(self, stage: Stage) -> Option<usize> {
        let merged = match (self, stage) {
            (Self::Two, Stage::Light | Stage::Deep | Stage::Rem | Stage::Nrem) => Stage::Sleep,
            (Self::Three, Stage::Light | Stage::Deep) => Stage::Nrem,
            _ => stage,
        };
        self.stages().iter().position(|&own| own == merged)
    }
}

impl TryFrom<usize> for Resolution {
    type Error = String;

    fn try_from(count: usize) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|resolution| resolution.count() == count);
        found.ok_or_else(|| format!("the number of stages is {count}; it must be 2, 3 or 4"))
    }
}

impl From<Resolution> for usize {
    fn from(resolution: Resolution) -> Self {
        resolution.count()
    }
}

/// One stage for each epoch of 30 s.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Hypnogram {
    /// When the first epoch begins.
    pub start_s: f64,
    /// The stage of each epoch.
    pub stages: Vec<Stage>,
}

impl Hypnogram {
    /// The length of an epoch.
    pub const EPOCH_S: f64 = 30.0;

    /// Consecutive epochs from `start_s`.
    pub fn new(start_s: f64, stages: Vec<Stage>) -> Self {
        Self { start_s, stages }
    }

    /// The time that its epochs cover.
    pub fn span_s(&self) -> std::ops::Range<f64> {
        self.start_s..self.start_s + self.stages.len() as f64 * Self::EPOCH_S
    }

    /// The stage at a time; unscored outside the hypnogram.
    pub fn stage_at(&self, time_s: f64) -> Stage {
        let epoch = (time_s - self.start_s) / Self::EPOCH_S;
        self.stages.get(epoch as usize).filter(|_| epoch >= 0.0).copied().unwrap_or(Stage::Unscored)
    }

    /// The same night in the stages of `resolution`. What is too coarse for it becomes unscored.
    pub fn merged(&self, resolution: Resolution) -> Self {
        let merge = |&stage: &Stage| {
            resolution.class_of(stage).map_or(Stage::Unscored, |class| resolution.stages()[class])
        };
        Self::new(self.start_s, self.stages.iter().map(merge).collect())
    }

    /// The finest resolution at which every scored epoch has a stage.
    pub fn resolution(&self) -> Resolution {
        match (self.stages.contains(&Stage::Sleep), self.stages.contains(&Stage::Nrem)) {
            (true, _) => Resolution::Two,
            (false, true) => Resolution::Three,
            (false, false) => Resolution::Four,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Stage::*;
    use super::*;

    #[test]
    fn stages_merge_and_never_split() {
        let night = Hypnogram::new(0.0, vec![Wake, Light, Deep, Rem, Unscored]);
        let three = night.merged(Resolution::Three);
        assert_eq!(three.stages, [Wake, Nrem, Nrem, Rem, Unscored]);
        assert_eq!(three.merged(Resolution::Two).stages, [Wake, Sleep, Sleep, Sleep, Unscored]);
        assert_eq!(three.merged(Resolution::Four).stages[..4], [Wake, Unscored, Unscored, Rem]);
        assert_eq!((night.resolution(), three.resolution()), (Resolution::Four, Resolution::Three));
    }
}
