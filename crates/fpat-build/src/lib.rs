//! Compiles FPat in a build script, links it into the crate, and writes safe bindings to it.
//!
//! In `build.rs`, call `fpat_build::compile("src/rules.fpat")`. Then, in the crate:
//!
//! ```text
//! mod rules {
//!     include!(concat!(env!("OUT_DIR"), "/rules.rs"));
//! }
//!
//! let mut vm = rules::Vm::new()?;
//! let price = vm.price("book", 3)?;
//! ```

mod bindings;
mod names;
#[cfg(test)]
mod tests;

use fpat_diagnostics::{Format, render};
use fpat_driver::codegen::{self, Target};
use fpat_driver::{
    Api, Error, LibraryKind, Linker, Lowering, Options, Session, with_large_stack, write_file,
};
use std::env;
use std::path::{Path, PathBuf};

/// Compiles the library whose entry file is `entry`, with the default settings.
pub fn compile(entry: impl AsRef<Path>) {
    Build::new().compile(entry);
}

#[derive(Clone, Debug, Default)]
pub struct Build {
    include: Vec<PathBuf>,
    linker: Option<PathBuf>,
}

/// What Cargo asks of a build script.
struct Request {
    target: Target,
    debug_info: bool,
    folder: PathBuf,
}

impl Build {
    pub fn new() -> Self {
        Self::default()
    }

    /// Also looks for imported modules in this directory.
    pub fn include(mut self, directory: impl Into<PathBuf>) -> Self {
        self.include.push(directory.into());
        self
    }

    /// The C compiler that joins the library to its runtime: by default `cc`, or the GNU cross
    /// compiler for the target.
    pub fn linker(mut self, program: impl Into<PathBuf>) -> Self {
        self.linker = Some(program.into());
        self
    }

    /// Links the library, and writes its bindings to `NAME.rs` in `OUT_DIR`, where `NAME` is the
    /// stem of `entry`. Cargo shows the diagnostics, fails the build after an error, and runs the
    /// script again when any source changes.
    pub fn compile(&self, entry: impl AsRef<Path>) {
        let entry = entry.as_ref();
        let directives = Request::from_cargo()
            .and_then(|request| with_large_stack(|| self.directives(entry, &request)));
        print!("{}", directives.unwrap_or_else(|error| directive("error", &error.to_string())));
    }

    /// Builds the library, and gives what to tell Cargo.
    fn directives(&self, entry: &Path, request: &Request) -> String {
        let mut session = Session::new(Options {
            include: self.include.clone(),
            is_library: true,
            ..Options::default()
        });
        let mut text = match self.build(&mut session, entry, request) {
            Ok(name) => {
                directive("rustc-link-search", &format!("native={}", request.folder.display()))
                    + &directive("rustc-link-lib", &format!("static={name}"))
            }
            Err(Error::Rejected) => String::new(),
            Err(Error::Failed(message)) => directive("error", &message),
        };
        let (errors, warnings) =
            session.diagnostics.iter().cloned().partition::<Vec<_>, _>(|it| it.is_error());
        for (key, diagnostics) in [("error", errors), ("warning", warnings)] {
            text += &directive(key, &render(&session.sources, &diagnostics, Format::Plain));
        }
        text.extend(
            session.files.iter().map(|file| directive("rerun-if-changed", &file.to_string_lossy())),
        );
        text + &directive("rerun-if-env-changed", "FPAT_CHECKED")
    }

    /// Gives the library's name.
    fn build(
        &self,
        session: &mut Session,
        entry: &Path,
        request: &Request,
    ) -> Result<String, Error> {
        let program = session.check(entry)?;
        let mut api = Api::new(entry, &program)?;
        // Cargo gives some signs in the name of a library a meaning.
        let stem = std::mem::replace(&mut api.name, format!("fpat_{}", api.prefix));
        let linker = Linker::new(request.target, self.linker.clone())?;
        let core = session.lower(&program, Lowering::default());
        let options = codegen::Options {
            target: request.target,
            debug_info: request.debug_info,
            ..Default::default()
        };
        session.write_library(
            &api,
            &core,
            LibraryKind::Static,
            options,
            &linker,
            &request.folder,
        )?;
        write_file(
            &request.folder.join(format!("{stem}.rs")),
            bindings::bindings(&api).as_bytes(),
        )?;
        Ok(api.name)
    }
}

impl Request {
    fn from_cargo() -> Result<Self, Error> {
        let missing = |name| {
            Error::Failed(format!("{name} is not set; call `fpat_build` from a build script"))
        };
        Ok(Self {
            target: env::var("TARGET")
                .map_err(|_| missing("TARGET"))?
                .parse()
                .map_err(Error::Failed)?,
            debug_info: env::var("DEBUG").is_ok_and(|debug| debug != "false"),
            folder: env::var_os("OUT_DIR").ok_or_else(|| missing("OUT_DIR"))?.into(),
        })
    }
}

/// Cargo reads one line at a time.
fn directive(key: &str, value: &str) -> String {
    String::from_iter(value.trim_end().lines().map(|line| format!("cargo::{key}={line}\n")))
}
