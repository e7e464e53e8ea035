//! The ways to turn a match into a decision graph.

use std::{fmt, str::FromStr};

/// Every strategy picks the same case and runs the same guards. They differ in the work that it
/// takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Strategy {
    /// Case after case, with every extractor called again.
    Naive,
    /// A backtracking automaton (Le Fessant and Maranget, 2001), whose size is linear in the
    /// patterns.
    Backtrack,
    /// A decision graph, left to right. No extractor is called twice on one value, and equal states
    /// are merged.
    Pettersson,
    /// `Pettersson`, with extractor bodies opened into the matrix and columns chosen by heuristic.
    #[default]
    Fused,
}

impl Strategy {
    pub const ALL: [Strategy; 4] = [Self::Naive, Self::Backtrack, Self::Pettersson, Self::Fused];

    pub fn name(self) -> &'static str {
        match self {
            Self::Naive => "naive",
            Self::Backtrack => "backtrack",
            Self::Pettersson => "pettersson",
            Self::Fused => "fused",
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Strategy {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|strategy| strategy.name() == name);
        found.ok_or_else(|| format!("the strategies are {}", Self::ALL.map(Self::name).join(", ")))
    }
}
