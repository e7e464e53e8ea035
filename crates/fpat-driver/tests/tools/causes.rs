//! A failure says what it is as data, and as an `Error` in the words of the command.

use crate::{codes, session};
use fpat_driver::codegen::{self, Target};
use fpat_driver::{Api, Cause, Error, IoAction, Linker, Lowering, Strategy, SymbolOwner};
use std::io::ErrorKind;
use std::path::Path;

#[test]
fn an_unreadable_file_has_its_path_and_action() {
    let cause = session(&[]).try_check(Path::new("gone.fpat")).err().unwrap();
    let Cause::Io { action: IoAction::Read, path, source } = &cause else { panic!("{cause:?}") };
    assert_eq!((path.to_str(), source.kind()), (Some("gone.fpat"), ErrorKind::NotFound));
    let Error::Failed(message) = cause.into() else { panic!("the program is not at fault") };
    assert_eq!(message, "cannot read `gone.fpat`: No such file or directory");
}

#[test]
fn a_program_with_errors_is_rejected() {
    let mut session = session(&[("main.fpat", "val n: Int = true")]);
    let cause = session.try_check(Path::new("main.fpat")).err().unwrap();
    assert_eq!(codes(&session), ["type-mismatch"]);
    assert!(matches!(Error::from(cause), Error::Rejected));
}

#[test]
fn requests_that_cannot_be_met_are_told_apart() {
    let entry = Path::new("fpat.fpat");
    let mut session = session(&[("fpat.fpat", "def total(): Int = 1")]);
    let program = session.try_check(entry).unwrap();
    let unknown = session.try_explain(&program, Strategy::default(), Some("totl")).err();
    let Some(Cause::UnknownFunction { nearest, .. }) = unknown else { panic!("{unknown:?}") };
    assert_eq!(nearest.as_deref(), Some("total"));
    let taken = Api::try_new(entry, &program).err();
    assert!(matches!(taken, Some(Cause::SymbolTaken { owner: SymbolOwner::CommonApi, .. })));
    assert!(matches!(session.try_translate_calculus(entry), Err(Cause::NotCalculus(_))));

    let core = session.lower(&program, Lowering::default());
    let image = session.try_compile(&core, codegen::Options::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut link = |linker: &Path, output| {
        let linker = Linker::try_new(Target::default(), Some(linker.into())).unwrap();
        session.try_link_executable(&image, &linker, &folder.path().join(output)).unwrap_err()
    };
    let failing = Path::new("false");
    assert!(matches!(link(&folder.path().join("cc"), "out"), Cause::MissingLinker { .. }));
    assert!(
        matches!(link(failing, "out"), Cause::LinkFailed { program, .. } if program == failing)
    );
    assert!(matches!(link(failing, "gone/out"), Cause::Io { action: IoAction::Write, .. }));
}
