//! The compiler's memory allocator.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, fs};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const RESERVE: &str = "MIMALLOC_ARENA_RESERVE";

/// mimalloc takes 1 GiB of address space before `main`, which under `ulimit -v` leaves `fpat run`
/// none for the program. It reads a smaller size only from the environment, so the process starts
/// again with one.
pub fn fit_address_limit() {
    let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let mut soft_limit = limits
        .lines()
        .filter_map(|line| line.strip_prefix("Max address space")?.split_whitespace().next());
    if soft_limit.any(|limit| limit != "unlimited")
        && env::var_os(RESERVE).is_none()
        && let Ok(program) = env::current_exe()
    {
        // If that fails, this process does what it can.
        _ = Command::new(program).args(env::args_os().skip(1)).env(RESERVE, "64MiB").exec();
    }
}
