//! `fpat bench`: the strategies side by side on one program.

mod html;
mod report;
pub mod trial;

use crate::cli::{Bench, ReportFormat};
use crate::session::{check, in_session};
use crate::terminal;
use fpat_driver::{Error, Lowering, Strategy};
use indicatif::{ProgressBar, ProgressStyle};
use report::Row;
use std::time::{Duration, Instant};
use trial::{Trial, Trials};

const USUAL_ROUNDS: u32 = 5;
/// Unless `--runs` is given, no round starts after this.
const PATIENCE: Duration = Duration::from_secs(10);

/// Gives the program's exit code.
pub fn bench(options: &Bench) -> Result<u8, Error> {
    let is_wanted =
        |strategy: &Strategy| options.strategy.is_empty() || options.strategy.contains(strategy);
    let strategies: Vec<_> = Strategy::ALL.into_iter().filter(is_wanted).collect();
    let (nodes, reads_input) = inspect(options, &strategies)?;
    let mut trials = Trials::new(options, reads_input)?;
    let Rounds { timed, counted } = run_rounds(options, &strategies, &mut trials)?;

    let timed_trials = |at: usize| Vec::from_iter(timed.iter().map(|round| &round[at]));
    let rows: Vec<_> = (0..strategies.len())
        .map(|at| row(strategies[at], nodes[at], &timed_trials(at), &counted[at]))
        .collect();
    let command = [vec![options.input.file.display().to_string()], options.args.texts()].concat();
    terminal::print_with(|out| match options.format {
        ReportFormat::Text => report::table(out, &rows),
        ReportFormat::Json => report::json(out, &rows),
        ReportFormat::Html => html::page(out, &command.join(" "), &rows),
    })?;
    Ok(trials.report_status())
}

/// How many nodes the program's matches have in each strategy, and whether it reads its input.
fn inspect(options: &Bench, strategies: &[Strategy]) -> Result<(Vec<usize>, bool), Error> {
    in_session(&options.input, |session| {
        let program = check(session, &options.input)?;
        let mut nodes = Vec::new();
        for &strategy in strategies {
            let graphs = session.explain(&program, strategy, None)?;
            nodes.push(graphs.iter().map(|(_, graph)| graph.nodes.len()).sum());
        }
        Ok((nodes, session.lower(&program, Lowering::default()).reads_input()))
    })
}

/// A round has one trial of each strategy.
struct Rounds {
    timed: Vec<Vec<Trial>>,
    counted: Vec<Trial>,
}

fn run_rounds(
    options: &Bench,
    strategies: &[Strategy],
    trials: &mut Trials,
) -> Result<Rounds, Error> {
    let rounds = options.runs.unwrap_or(USUAL_ROUNDS);
    let progress = ProgressBar::new(u64::from(rounds + 1) * strategies.len() as u64);
    progress.set_style(
        ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}").unwrap_or(progress.style()),
    );
    // Each round tries every strategy, so that a change in the machine's speed falls on all alike.
    let mut round = |count| {
        let run = |strategy: &Strategy| {
            progress.set_message(strategy.name());
            trials
                .run(*strategy, count)
                .inspect(|_| progress.inc(1))
                .inspect_err(|_| progress.finish_and_clear())
        };
        strategies.iter().map(run).collect::<Result<Vec<_>, _>>()
    };
    let start = Instant::now();
    let mut timed = vec![round(false)?];
    while timed.len() < rounds as usize && (options.runs.is_some() || start.elapsed() < PATIENCE) {
        timed.push(round(false)?);
    }
    let counted = round(true)?;
    progress.finish_and_clear();
    Ok(Rounds { timed, counted })
}

fn row(strategy: Strategy, nodes: usize, timed: &[&Trial], counted: &Trial) -> Row {
    let median = |figure: fn(&Trial) -> f64| {
        let mut figures: Vec<_> = timed.iter().map(|trial| figure(trial)).collect();
        figures.sort_by(f64::total_cmp);
        figures[(figures.len() - 1) / 2].midpoint(figures[figures.len() / 2])
    };
    let compile_ms = median(|trial| trial.compile_ms);
    let run_ms = median(|trial| trial.run_ms);
    let [tests, calls, allocations] = counted.counts;
    let values = [nodes as f64, timed[0].code_bytes, compile_ms, run_ms, tests, calls, allocations];
    Row { strategy, values }
}
