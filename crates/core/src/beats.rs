//! What a beat detector finds.

/// One heartbeat.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Beat {
    /// When it happened.
    pub time_s: f64,
    /// The interval that ends at this beat, where the method vouches for it.
    pub interval_s: Option<f64>,
    /// The method's confidence from 0 to 1, if it has one.
    pub quality: Option<f64>,
    /// The position among the input's channels of the one it was found in, if it was just one.
    pub channel: Option<usize>,
}

impl Beat {
    /// A beat of which only the time is known.
    pub fn at(time_s: f64) -> Self {
        Self { time_s, interval_s: None, quality: None, channel: None }
    }

    /// The interval that ends at this beat, where the method vouches for it.
    pub fn interval(&self) -> Option<Interval> {
        self.interval_s.map(|length_s| Interval::new(self.time_s, length_s))
    }
}

/// The time from one beat to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// Time of the beat that ends it.
    pub end_s: f64,
    /// Its length.
    pub length_s: f64,
}

impl Interval {
    /// The interval of `length_s` that ends at `end_s`.
    pub fn new(end_s: f64, length_s: f64) -> Self {
        Self { end_s, length_s }
    }

    /// Time of the beat that begins it.
    pub fn start_s(&self) -> f64 {
        self.end_s - self.length_s
    }

    /// Its midpoint, which is its position when intervals are matched.
    pub fn middle_s(&self) -> f64 {
        self.end_s - self.length_s / 2.0
    }
}

/// Beats in order of time. Collecting sorts them; they are read as a slice.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Beats(Vec<Beat>);

impl Beats {
    /// Beats at the ascending `times_s`, vouching for each interval that `vouch` accepts.
    pub fn from_times(times_s: &[f64], vouch: impl Fn(f64) -> bool) -> Self {
        let beat = |(i, &time_s): (usize, &f64)| Beat {
            interval_s: i
                .checked_sub(1)
                .map(|before| time_s - times_s[before])
                .filter(|&length| vouch(length)),
            ..Beat::at(time_s)
        };
        times_s.iter().enumerate().map(beat).collect()
    }

    /// The time of every beat.
    pub fn times(&self) -> Vec<f64> {
        self.iter().map(|beat| beat.time_s).collect()
    }

    /// From the first beat to the last.
    pub fn span_s(&self) -> std::ops::Range<f64> {
        self.first().zip(self.last()).map_or(0.0..0.0, |(first, last)| first.time_s..last.time_s)
    }

    /// The same beats, `offset_s` later.
    pub fn shifted(&self, offset_s: f64) -> Self {
        Self(self.iter().map(|beat| Beat { time_s: beat.time_s + offset_s, ..*beat }).collect())
    }

    /// The intervals that are vouched for.
    pub fn intervals(&self) -> Vec<Interval> {
        self.iter().filter_map(Beat::interval).collect()
    }
}

impl std::ops::Deref for Beats {
    type Target = [Beat];

    fn deref(&self) -> &[Beat] {
        &self.0
    }
}

impl FromIterator<Beat> for Beats {
    fn from_iter<I: IntoIterator<Item = Beat>>(beats: I) -> Self {
        let mut beats: Vec<Beat> = beats.into_iter().collect();
        beats.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        Self(beats)
    }
}

impl IntoIterator for Beats {
    type Item = Beat;
    type IntoIter = std::vec::IntoIter<Beat>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
