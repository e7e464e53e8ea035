//! Runs this build's compiler in a second process of the test executable, which a crash may take
//! down. It serves many programs, checks each once, and optimises it once for three modes.
//!
//! A request is a line: the path of a program to check, or the name of a mode to run it in. The
//! answer is what the program prints, then [`END`] and the exit status on a line.

use super::patience::receive;
use super::{Compiler, Ending, Mode, Stage};
use fpat_driver::{Checked, Lowering, Session, codegen, with_large_stack};
use std::cell::LazyCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

/// The test that calls [`serve`] when this variable is set.
const TEST: &str = "typed_programs::accepted_programs_give_one_result";
const IS_WORKER: &str = "FPAT_IS_WORKER";
/// No program prints this character.
const END: char = '\u{1e}';

pub fn is_worker() -> bool {
    env::var_os(IS_WORKER).is_some()
}

/// Answers requests until there are no more.
pub fn serve() {
    let work = || {
        let mut requests = io::stdin().lines().map(Result::unwrap);
        let mut request = requests.next();
        while let Some(path) = request {
            let mut session = Session::default();
            request = match session.check(path.as_ref()) {
                Ok(program) => {
                    answer(0);
                    serve_runs(session, &program, &mut requests)
                }
                Err(_) => {
                    for error in session.diagnostics.iter().filter(|it| it.is_error()) {
                        eprintln!("error: {}", error.message);
                    }
                    answer(1);
                    requests.next()
                }
            };
        }
    };
    with_large_stack(work).unwrap();
}

/// Gives the first request that names no mode.
fn serve_runs(
    session: Session,
    program: &Checked,
    requests: &mut impl Iterator<Item = String>,
) -> Option<String> {
    let options = codegen::Options { in_memory: true, ..Default::default() };
    let lower =
        |optimise| Session::default().lower(program, Lowering { optimise, ..Default::default() });
    let compile = |core: &_| codegen::compile(core, &session.sources, options).unwrap();
    let core = LazyCell::new(|| lower(true));
    let image = LazyCell::new(|| compile(&core));
    loop {
        let request = requests.next()?;
        let Some(mode) = Mode::ALL.into_iter().find(|mode| format!("{mode:?}") == request) else {
            return Some(request);
        };
        let outcome = match mode {
            Mode::Interpreted => {
                answer(session.interpret(program, &[]));
                continue;
            }
            Mode::Unoptimised => compile(&lower(false)).run(Vec::new()),
            Mode::Optimised => image.run(Vec::new()),
            Mode::Checked => {
                codegen::compile_checked(&core, &session.sources, options).unwrap().run(Vec::new())
            }
            Mode::Stressed => image.run_stressed(Vec::new()),
        };
        answer(outcome.unwrap().status);
    }
}

fn answer(status: i32) {
    let mut stdout = io::stdout();
    writeln!(stdout, "{END}{status}").and_then(|()| stdout.flush()).unwrap();
}

/// The other end, which starts a process whenever it has none.
pub struct Worker {
    stderr: PathBuf,
    process: Option<Process>,
}

struct Process {
    child: Child,
    /// What was printed, and the exit status.
    answers: Receiver<(String, i32)>,
    stderr: File,
}

impl Worker {
    pub fn new(scratch: &Path) -> Self {
        Worker { stderr: scratch.join("stderr"), process: None }
    }

    fn ask(&mut self, request: &str, patience: Duration) -> Stage {
        let process = self.process.get_or_insert_with(|| Process::start(&self.stderr));
        writeln!(process.child.stdin.as_ref().unwrap(), "{request}").unwrap();
        let (stdout, ending) = match receive(&process.answers, &process.child, patience) {
            Ok((stdout, status)) => (stdout, Ending::Exit(status)),
            Err(RecvTimeoutError::Timeout) => (String::new(), Ending::Hang),
            Err(RecvTimeoutError::Disconnected) => (String::new(), Ending::Crash),
        };
        let mut stderr = Vec::new();
        process.stderr.read_to_end(&mut stderr).unwrap();
        if !matches!(ending, Ending::Exit(_)) {
            self.process = None;
        }
        Stage { ending, stdout, stderr: String::from_utf8_lossy(&stderr).into_owned() }
    }
}

impl Compiler for Worker {
    fn check(&mut self, file: &Path, patience: Duration) -> Stage {
        self.ask(file.to_str().unwrap(), patience)
    }

    fn run(&mut self, _: &Path, mode: Mode, patience: Duration) -> Stage {
        self.ask(&format!("{mode:?}"), patience)
    }
}

impl Process {
    /// The test harness's greeting ends up in the answer to the first check, where no one reads it.
    /// With one thread, it does not go on to print that the test is slow.
    fn start(stderr: &Path) -> Self {
        let mut child = Command::new(env::current_exe().unwrap())
            .args([TEST, "--exact", "--nocapture", "--test-threads=1"])
            .env(IS_WORKER, "1")
            .env_remove("RUST_BACKTRACE")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(stderr).unwrap())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).split(b'\n').map_while(Result::ok);
        let (sender, answers) = mpsc::channel();
        thread::spawn(move || {
            let mut printed = String::new();
            for line in lines {
                let line = String::from_utf8_lossy(&line);
                match line.rsplit_once(END).and_then(|(last, end)| Some((last, end.parse().ok()?)))
                {
                    Some((last, status)) => {
                        _ = sender.send((std::mem::take(&mut printed) + last, status));
                    }
                    None => printed.extend([&line, "\n"]),
                }
            }
        });
        Process { child, answers, stderr: File::open(stderr).unwrap() }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
