//! The workloads' figures as tables, JSON and a plot. FPat is the first configuration, and a ratio
//! is FPat over a peer.

use serde_json::{Map, json};

use super::Row;
use super::language::{Configuration, Language};
use crate::measure::Measurement;
use crate::session::Session;
use crate::{Result, plot, table};

/// The fastest run among those of the languages that pass the test.
fn fastest<'r>(
    configurations: &[&Configuration],
    row: &'r Row,
    test: impl Fn(Language) -> bool,
) -> Option<&'r Measurement> {
    let runs = configurations
        .iter()
        .zip(&row.medians)
        .filter(|(configuration, _)| test(configuration.language));
    runs.map(|(_, median)| median).min_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds))
}

fn geometric_mean(ratios: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let logarithms: Vec<_> = ratios.map(|ratio| ratio.map(f64::ln)).collect::<Option<_>>()?;
    Some((logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

fn ratio_text(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))
}

pub fn publish(session: &Session, configurations: &[&Configuration], rows: &[Row]) -> Result<()> {
    let is_peer = |language| language != Language::Fpat;
    let has_collector = |language| matches!(language, Language::Ocaml | Language::Haskell);
    let time_ratio = |row: &Row, test: &dyn Fn(Language) -> bool| {
        fastest(configurations, row, test).map(|peer| row.medians[0].cpu_seconds / peer.cpu_seconds)
    };
    let memory_ratio = |row: &Row| {
        fastest(configurations, row, has_collector)
            .map(|peer| row.medians[0].peak_megabytes / peer.peak_megabytes)
    };
    let names: Vec<_> = configurations.iter().map(|configuration| configuration.name).collect();
    let print_table = |title,
                       ratio_name,
                       cell: fn(&Measurement) -> String,
                       ratio: &dyn Fn(&Row) -> Option<f64>| {
        let line = |row: &Row| {
            let cells = row.medians.iter().map(cell).chain([ratio_text(ratio(row))]);
            [row.workload.into()].into_iter().chain(cells).collect()
        };
        table::print(
            &[&[title], &names[..], &[ratio_name]].concat(),
            &rows.iter().map(line).collect::<Vec<_>>(),
        );
    };
    let seconds = |run: &Measurement| format!("{:.3}", run.cpu_seconds);
    print_table("CPU seconds", "FPat / fastest", seconds, &|row| time_ratio(row, &is_peer));
    print_table(
        "peak MB",
        "FPat / fastest collected",
        |run| format!("{:.0}", run.peak_megabytes),
        &memory_ratio,
    );

    let mean = |test: &dyn Fn(Language) -> bool| {
        geometric_mean(rows.iter().map(|row| time_ratio(row, test)))
    };
    let our_time =
        |name| rows.iter().find(|row| row.workload == name).map(|row| row.medians[0].cpu_seconds);
    let summary = [
        ("geometric mean against the fastest peer", mean(&is_peer)),
        ("geometric mean against OCaml", mean(&|language| language == Language::Ocaml)),
        ("geometric mean against GHC", mean(&|language| language == Language::Haskell)),
        ("geometric mean against Rust", mean(&|language| language == Language::Rust)),
        (
            "views against their expanded twin",
            our_time("views").zip(our_time("expanded")).map(|(a, b)| a / b),
        ),
    ];
    table::print(
        &["FPat's CPU time", "ratio"],
        &summary.map(|(name, ratio)| vec![name.into(), ratio_text(ratio)]),
    );

    let to_json = |row: &Row| {
        let medians = names
            .iter()
            .zip(&row.medians)
            .map(|(name, median)| (name.to_string(), median.to_json()));
        json!({
            "name": row.workload,
            "medians": Map::from_iter(medians),
            "time_ratio": time_ratio(row, &is_peer),
            "memory_ratio": memory_ratio(row),
        })
    };
    let summary = Map::from_iter(summary.map(|(name, ratio)| (name.into(), ratio.into())));
    let report = json!({ "runs": session.runs, "workloads": Vec::from_iter(rows.iter().map(to_json)), "summary": summary });
    session.save_json("workloads.json", &report)?;
    session.save("workloads.svg", &chart(configurations, rows))
}

fn chart(configurations: &[&Configuration], rows: &[Row]) -> String {
    let languages: Vec<_> =
        configurations.chunk_by(|a, b| a.language == b.language).map(|same| same[0]).collect();
    let relative_times = |row: &Row| {
        let best = languages
            .iter()
            .filter_map(|first| fastest(configurations, row, |other| other == first.language));
        (row.workload, best.map(|run| run.cpu_seconds / row.medians[0].cpu_seconds).collect())
    };
    plot::bars(
        "CPU time relative to FPat, each peer at its best setting (shorter is faster)",
        &Vec::from_iter(languages.iter().map(|first| first.name)),
        &Vec::from_iter(rows.iter().map(relative_times)),
    )
}
