//! Libraries for C: a header, and one file that holds the program and its runtime and shows nothing
//! but its API.

mod api;
mod header;

use crate::output::replace_file;
use crate::{Cause, IoAction, Linker, Session, try_write_file};
pub use api::Api;
use api::COMMON_SYMBOLS;
use fpat_core::ir;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryKind {
    Static,
    Shared,
}

impl Session {
    /// Writes `libNAME.a` or `libNAME.so`, and `NAME.h`, into `folder`.
    pub fn try_write_library(
        &mut self,
        api: &Api,
        program: &ir::Program,
        kind: LibraryKind,
        options: fpat_codegen::Options,
        linker: &Linker,
        folder: &Path,
    ) -> Result<(), Cause> {
        let image =
            self.try_compile(program, fpat_codegen::Options { checks_stack: true, ..options })?;
        let object = image.library_object(program, &api.prefix, kind == LibraryKind::Static)?;
        fs::create_dir_all(folder).map_err(IoAction::CreateDirectory.failed(folder))?;
        let job = Job { api, linker, object: &object, keeps_debug_info: options.debug_info };
        let path = |extension| folder.join(format!("lib{}.{extension}", api.name));
        self.timed("link", |_| match kind {
            LibraryKind::Static => replace_file(&path("a"), |scratch| job.archive(scratch)),
            LibraryKind::Shared => replace_file(&path("so"), |scratch| job.share(scratch)),
        })?;
        try_write_file(&folder.join(format!("{}.h", api.name)), header::header(api).as_bytes())
    }
}

/// Each output stands in a scratch folder, which takes the files on the way to it.
struct Job<'a> {
    api: &'a Api<'a>,
    linker: &'a Linker,
    object: &'a [u8],
    keeps_debug_info: bool,
}

impl Job<'_> {
    /// The archive has one member, in which the runtime is local, so that any number of libraries
    /// link together.
    fn archive(&self, output: &Path) -> Result<(), Cause> {
        let member = output.with_file_name(format!("{}.o", self.api.prefix));
        let constructor = format!("{}_new", self.api.prefix);
        let roots = COMMON_SYMBOLS.into_iter().chain([constructor.as_str()]);
        let roots = String::from_iter(roots.flat_map(|symbol| [",-u,", symbol]));
        self.linker.link_with(
            &["-r", "-nostdlib", &format!("-Wl{roots}")],
            self.object,
            self.keeps_debug_info,
            &member,
        )?;

        let kept = self.write_symbols(output, |symbols| symbols.join("\n"))?;
        let weak = COMMON_SYMBOLS.map(|symbol| format!("--weaken-symbol={symbol}"));
        // The linker keeps these names after it has dropped their callers, and a static host would
        // be warned of them.
        let unused = ["dlclose", "dlopen", "dlsym", "sigaction", "sigaltstack"];
        let unused = unused.map(|symbol| format!("--strip-unneeded-symbol={symbol}"));
        // The final link would drop a section group that another library has too, and with it a
        // symbol now local.
        let flags = weak
            .iter()
            .chain(&unused)
            .map(String::as_str)
            .chain(["--remove-section=.group", "--keep-global-symbols"]);
        let args: Vec<_> =
            flags.map(OsStr::new).chain([kept.as_os_str(), member.as_os_str()]).collect();
        self.linker.run_utility("objcopy", &args, &member)?;
        self.linker.run_utility("ar", &["rcsD".as_ref(), output.as_ref(), member.as_ref()], output)
    }

    fn share(&self, output: &Path) -> Result<(), Cause> {
        let script = self.write_symbols(output, |symbols| {
            format!("{{ global: {}; local: *; }};", symbols.join("; "))
        })?;
        let script = format!("--version-script={}", script.display());
        let flags = ["-shared", "-Xlinker", &script, "-Wl,--as-needed", "-lm"];
        self.linker.link_with(&flags, self.object, self.keeps_debug_info, output)
    }

    fn write_symbols(
        &self,
        output: &Path,
        format: impl FnOnce(Vec<String>) -> String,
    ) -> Result<PathBuf, Cause> {
        let path = output.with_added_extension("symbols");
        let symbols = self.api.own_symbols().chain(COMMON_SYMBOLS.map(String::from));
        fs::write(&path, format(symbols.collect()) + "\n")
            .map_err(IoAction::Write.failed(&path))?;
        Ok(path)
    }
}
