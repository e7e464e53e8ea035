//! Every way to run a program against the others, on random programs that lean on the type system.
//!
//! The [`generator`] writes a program from a seed, by its own [`model`] of types. The [`oracle`]
//! has the compiler check it and run it in every mode, and judges what comes of that. The
//! [`shrinker`] makes a program that fails small. `docs/contributing.md` lists the settings.

mod campaign;
mod code;
mod feature;
mod generator;
mod model;
mod oracle;
mod shrinker;

use crate::support::setting;
use campaign::Campaign;
use std::time::Duration;

/// How many accepted programs an ordinary run of the tests asks for. Those that it takes to show
/// every feature and every kind of near miss come on top.
const PROGRAMS: u64 = 2;

#[test]
fn accepted_programs_give_one_result() {
    if oracle::is_worker() {
        return oracle::serve();
    }
    let campaign = Campaign {
        first_seed: setting("FPAT_FIRST_SEED", 0),
        wanted: setting("FPAT_TYPED_PROGRAMS", PROGRAMS),
        workers: setting("FPAT_WORKERS", 1),
        executable: std::env::var_os("FPAT_COMPILER").map(Into::into),
        patience: Duration::from_secs(setting("FPAT_PATIENCE", 10)),
        shrunk: setting("FPAT_SHRUNK", 3),
        archive: std::env::var_os("FPAT_ARCHIVE").map(Into::into),
    };
    let totals = campaign.run();
    println!("{totals}");
    assert!(totals.failures.is_empty(), "the programs of these seeds fail: {:?}", totals.failures);
    assert!(totals.wrongly_refused * 5 <= totals.accepted, "too many programs are refused");
    assert!(totals.unseen_features.is_empty(), "none accepted has {:?}", totals.unseen_features);
    assert!(totals.untried_misses.is_empty(), "no program has {:?}", totals.untried_misses);
}
