//! The workloads' figures as tables, JSON and a plot. A ratio is FPat over a peer, and is absent
//! where the peer did not run.

use serde_json::{Map, Value, json};

use super::Row;
use super::language::{Configuration, Language};
use crate::measure::Measurement;
use crate::session::Session;
use crate::{Result, plot, table};

const PEERS: &[Language] = &[Language::Ocaml, Language::Haskell, Language::Rust];
const COLLECTED: &[Language] = &[Language::Ocaml, Language::Haskell];

/// FPat wins this workload by so much that a mean with it says little about the others.
const OUTLIER: &str = "hierarchy";

/// A ratio that is reported for each workload.
struct Ratio {
    heading: &'static str,
    json_field: &'static str,
    of: fn(&Row) -> Option<f64>,
}

const TIME_RATIOS: [Ratio; 3] = [
    Ratio { heading: "FPat / fastest", json_field: "time_ratio", of: |row| row.time_ratio(PEERS) },
    Ratio {
        heading: "FPat / OCaml",
        json_field: "ocaml_time_ratio",
        of: |row| row.time_ratio(&[Language::Ocaml]),
    },
    Ratio {
        heading: "FPat / Rust",
        json_field: "rust_time_ratio",
        of: |row| row.time_ratio(&[Language::Rust]),
    },
];

const MEMORY_RATIOS: [Ratio; 1] = [Ratio {
    heading: "FPat / fastest collected",
    json_field: "memory_ratio",
    of: |row| Some(row.ours().peak_megabytes / row.fastest(COLLECTED)?.peak_megabytes),
}];

impl Row {
    fn ours(&self) -> &Measurement {
        &self.medians[0].1
    }

    fn median(&self, wanted: &Configuration) -> Option<&Measurement> {
        let found = self.medians.iter().find(|(run, _)| run.name == wanted.name);
        found.map(|(_, median)| median)
    }

    /// The fastest run in any of the languages, at any setting.
    fn fastest(&self, languages: &[Language]) -> Option<&Measurement> {
        let runs = self.medians.iter().filter(|(run, _)| languages.contains(&run.language));
        runs.map(|(_, median)| median).min_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds))
    }

    fn time_ratio(&self, languages: &[Language]) -> Option<f64> {
        Some(self.ours().cpu_seconds / self.fastest(languages)?.cpu_seconds)
    }

    fn to_json(&self) -> Value {
        let medians = self.medians.iter().map(|(run, median)| (run.name.into(), median.to_json()));
        let mut row = json!({ "name": self.workload, "medians": Map::from_iter(medians) });
        for ratio in TIME_RATIOS.iter().chain(&MEMORY_RATIOS) {
            row[ratio.json_field] = (ratio.of)(self).into();
        }
        row
    }
}

pub fn publish(session: &Session, configurations: &[&Configuration], rows: &[Row]) -> Result<()> {
    let print_table = |title, cell: fn(&Measurement) -> String, ratios: &[Ratio]| {
        let mut header = vec![title];
        header.extend(configurations.iter().map(|configuration| configuration.name));
        header.extend(ratios.iter().map(|ratio| ratio.heading));
        let line = |row: &Row| {
            let mut line = vec![row.workload.into()];
            line.extend(configurations.iter().map(|run| row.median(run).map_or("-".into(), cell)));
            line.extend(ratios.iter().map(|ratio| ratio_text((ratio.of)(row))));
            line
        };
        table::print(&header, &Vec::from_iter(rows.iter().map(line)));
    };
    print_table("CPU seconds", |run| format!("{:.3}", run.cpu_seconds), &TIME_RATIOS);
    print_table("peak MB", |run| format!("{:.0}", run.peak_megabytes), &MEMORY_RATIOS);

    let summary = summary(rows);
    table::print(
        &["FPat's CPU time", "ratio"],
        &summary.map(|(name, ratio)| vec![name.into(), ratio_text(ratio)]),
    );

    let report = json!({
        "runs": session.runs,
        "workloads": Vec::from_iter(rows.iter().map(Row::to_json)),
        "summary": Map::from_iter(summary.map(|(name, ratio)| (name.into(), ratio.into()))),
    });
    session.save_json("workloads.json", &report)?;
    session.save("workloads.svg", &chart(configurations, rows))
}

fn summary(rows: &[Row]) -> [(&'static str, Option<f64>); 6] {
    let typical = rows.iter().filter(|row| row.workload != OUTLIER);
    let our_time =
        |name| rows.iter().find(|row| row.workload == name).map(|row| row.ours().cpu_seconds);
    [
        ("geometric mean against the fastest peer, without hierarchy", mean(typical, PEERS)),
        ("geometric mean against the fastest peer", mean(rows, PEERS)),
        ("geometric mean against OCaml", mean(rows, &[Language::Ocaml])),
        ("geometric mean against GHC", mean(rows, &[Language::Haskell])),
        ("geometric mean against Rust", mean(rows, &[Language::Rust])),
        (
            "views against their expanded twin",
            our_time("views").zip(our_time("expanded")).map(|(a, b)| a / b),
        ),
    ]
}

/// The geometric mean of the time ratios, over the workloads that ran in one of the languages.
fn mean<'r>(rows: impl IntoIterator<Item = &'r Row>, languages: &[Language]) -> Option<f64> {
    let ratios = rows.into_iter().filter_map(|row| row.time_ratio(languages));
    let logarithms: Vec<_> = ratios.map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

fn ratio_text(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))
}

fn chart(configurations: &[&Configuration], rows: &[Row]) -> String {
    let languages: Vec<_> =
        configurations.chunk_by(|a, b| a.language == b.language).map(|same| same[0]).collect();
    let relative_times = |row: &Row| {
        let times = languages.iter().map(|first| row.time_ratio(&[first.language]).map(f64::recip));
        (row.workload, times.collect())
    };
    plot::bars(
        "CPU time relative to FPat, each peer at its best setting (shorter is faster)",
        &Vec::from_iter(languages.iter().map(|first| first.name)),
        &Vec::from_iter(rows.iter().map(relative_times)),
    )
}

#[cfg(test)]
mod tests {
    use super::super::language::CONFIGURATIONS;
    use super::*;

    /// The seconds are in the order of `CONFIGURATIONS`, with 0 for one that did not run.
    fn row(workload: &'static str, seconds: [f64; 6]) -> Row {
        let measured = |cpu_seconds| Measurement {
            cpu_seconds,
            wall_seconds: cpu_seconds,
            peak_megabytes: 1.0,
            output: String::new(),
        };
        let runs = CONFIGURATIONS.iter().zip(seconds.map(measured));
        Row { workload, medians: runs.filter(|(_, run)| run.cpu_seconds > 0.0).collect() }
    }

    fn without_haskell() -> Row {
        row("vm", [2.0, 8.0, 4.0, 0.0, 0.0, 0.5])
    }

    #[test]
    fn a_mean_covers_the_workloads_that_the_peer_has() {
        let rows = [
            row("rbtree", [1.0, 2.0, 2.0, 1.0, 3.0, 2.0]),
            row("hierarchy", [1.0, 4.0, 4.0, 4.0, 4.0, 8.0]),
            without_haskell(),
        ];
        let ratios = summary(&rows).map(|(_, ratio)| ratio_text(ratio));
        assert_eq!(ratios, ["2.00", "1.00", "0.40", "0.50", "0.63", "-"]);
        assert_eq!(mean(&[without_haskell()], &[Language::Haskell]), None);
    }

    #[test]
    fn json_has_the_ratios_to_the_faster_ocaml_and_to_rust() {
        let json = without_haskell().to_json();
        assert_eq!(json["ocaml_time_ratio"], 0.5);
        assert_eq!(json["rust_time_ratio"], 4.0);
        assert_eq!(json["medians"]["Rust"]["cpu_s"], 0.5);
        assert!(json["medians"].get("GHC").is_none());
    }

    #[test]
    fn a_missing_twin_has_no_bar_and_the_others_keep_their_colours() {
        let svg = chart(&Vec::from_iter(&CONFIGURATIONS), &[without_haskell()]);
        // Each colour also occurs once in the legend.
        let uses = plot::COLORS.map(|color| svg.matches(color).count());
        assert_eq!(uses, [2, 2, 1, 2]);
    }
}
