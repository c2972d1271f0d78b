use serde::Serialize;

/// How large the inputs are, and how long the harness takes over them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Preset {
    /// Tiny inputs, run once: shows that everything works and agrees
    Smoke,
    /// Small inputs: about a minute for the paper's two tables
    Quick,
    /// The paper's sizes
    Full,
}

impl Preset {
    pub(crate) fn pick<T>(self, smoke: T, quick: T, full: T) -> T {
        match self {
            Self::Smoke => smoke,
            Self::Quick => quick,
            Self::Full => full,
        }
    }

    /// The size of an input that has size `full` in the full preset, and whose cost is about linear.
    pub(crate) fn scale(self, full: u32) -> u32 {
        full / self.pick(1000, 25, 1)
    }

    pub(crate) fn name(self) -> &'static str {
        self.pick("smoke", "quick", "full")
    }

    pub(crate) fn repeats(self) -> usize {
        self.pick(1, 3, 7)
    }

    /// A contestant is not repeated once its runs have taken this long.
    pub(crate) fn patience_seconds(self) -> f64 {
        self.pick(2.0, 2.0, 30.0)
    }

    pub(crate) fn time_cap_seconds(self) -> u32 {
        self.pick(60, 10, 300)
    }
}
