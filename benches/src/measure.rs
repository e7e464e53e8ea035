//! Runs programs and reads their time and memory from the kernel.

use std::io::read_to_string;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};
use wait4::Wait4;

use crate::Result;

#[derive(Clone)]
pub struct Measurement {
    /// User and system time, of the process and of those that it waited for.
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub peak_megabytes: f64,
    pub output: String,
}

impl Measurement {
    pub fn to_json(&self) -> Value {
        json!({ "cpu_s": self.cpu_seconds, "wall_s": self.wall_seconds, "peak_mb": self.peak_megabytes })
    }
}

/// Runs the command once. It must succeed.
pub fn measure(command: &mut Command) -> Result<Measurement> {
    let started = Instant::now();
    let spawned = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut child = spawned.map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let output = child.stdout.take().map(read_to_string).transpose()?.unwrap_or_default();
    let end = child.wait4()?;
    if !end.status.success() {
        return Err(format!("{command:?} failed with {}\n{output}", end.status).into());
    }
    Ok(Measurement {
        cpu_seconds: (end.rusage.utime + end.rusage.stime).as_secs_f64(),
        wall_seconds: started.elapsed().as_secs_f64(),
        peak_megabytes: end.rusage.maxrss as f64 / f64::from(1 << 20),
        output,
    })
}

/// The medians of each command. They take turns, so that a change in the machine's speed touches
/// all alike.
pub fn interleave(commands: &mut [Command], runs: usize) -> Result<Vec<Measurement>> {
    let mut samples = vec![Vec::new(); commands.len()];
    for _ in 0..runs {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            samples.push(measure(command)?);
        }
    }
    let summarise = |(samples, command): (&Vec<Measurement>, &Command)| {
        if samples.iter().any(|sample| sample.output != samples[0].output) {
            return Err(format!("{command:?} does not print the same each time").into());
        }
        Ok(Measurement {
            cpu_seconds: median(samples.iter().map(|sample| sample.cpu_seconds)),
            wall_seconds: median(samples.iter().map(|sample| sample.wall_seconds)),
            peak_megabytes: median(samples.iter().map(|sample| sample.peak_megabytes)),
            output: samples[0].output.clone(),
        })
    };
    samples.iter().zip(&*commands).map(summarise).collect()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_middle_of_odd_and_even_samples() {
        assert_eq!(median([9.0, 1.0, 2.0].into_iter()), 2.0);
        assert_eq!(median([9.0, 1.0, 2.0, 4.0].into_iter()), 3.0);
    }

    #[test]
    fn refuses_a_program_that_fails_or_changes_its_output() {
        assert!(measure(&mut Command::new("false")).is_err());
        let mut own_id = Command::new("sh");
        own_id.args(["-c", "echo $$"]);
        let error = interleave(&mut [own_id], 2).err().map(|error| error.to_string());
        assert!(error.is_some_and(|error| error.contains("does not print the same")));
    }
}
