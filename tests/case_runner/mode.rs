//! The ways to run a case.

use fpat_driver::{Lowering, Strategy};
use std::env;
use std::sync::LazyLock;

static RUNS_AARCH64: LazyLock<bool> = LazyLock::new(crate::tools::runs_aarch64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Check,
    Build,
    Run,
    Interpret,
    Naive,
    Backtrack,
    Pettersson,
    /// `-O0`
    Unoptimised,
    /// With a collection at every allocation.
    Stress,
    /// As with `FPAT_CHECKED=1`.
    Checked,
    /// Built for aarch64, and run under qemu.
    Aarch64,
}

impl Mode {
    pub const ALL: &[Mode] = &[
        Mode::Check,
        Mode::Interpret,
        Mode::Run,
        Mode::Build,
        Mode::Naive,
        Mode::Backtrack,
        Mode::Pettersson,
        Mode::Unoptimised,
        Mode::Stress,
        Mode::Checked,
        Mode::Aarch64,
    ];
    pub const FOR_EXAMPLES: &[Mode] = &[Mode::Interpret, Mode::Run];

    /// Those that `FPAT_MODES` names, if it is set.
    pub fn selected(usual: &[Mode]) -> Result<Vec<Mode>, String> {
        let Ok(names) = env::var("FPAT_MODES") else {
            return Ok(usual
                .iter()
                .copied()
                .filter(|&mode| mode != Mode::Aarch64 || *RUNS_AARCH64)
                .collect());
        };
        names.split(',').map(Mode::named).collect()
    }

    pub fn named(name: &str) -> Result<Mode, String> {
        let is_it = |mode: &Mode| mode.name().eq_ignore_ascii_case(name);
        let found = Mode::ALL.iter().copied().find(is_it);
        found.ok_or_else(|| format!("`{name}` is not one of {:?}", Mode::ALL))
    }

    pub fn name(self) -> String {
        format!("{self:?}")
    }

    /// How it makes core, if not in the usual way.
    pub fn lowering(self) -> Option<Lowering> {
        let usual = Lowering::default();
        match self {
            Mode::Naive => Some(Lowering { strategy: Strategy::Naive, ..usual }),
            Mode::Backtrack => Some(Lowering { strategy: Strategy::Backtrack, ..usual }),
            Mode::Pettersson => Some(Lowering { strategy: Strategy::Pettersson, ..usual }),
            Mode::Unoptimised => Some(Lowering { optimise: false, ..usual }),
            _ => None,
        }
    }

    pub fn suits_heavy_cases(self) -> bool {
        !matches!(self, Mode::Interpret | Mode::Stress)
    }
}
