//! Writes outputs so that a failure leaves an existing file whole.

use crate::{Cause, IoAction};
use std::{fs, io, path::Path};

/// Has `make` write a scratch file, which then takes the place of `path` in one step.
pub fn replace_file(
    path: &Path,
    make: impl FnOnce(&Path) -> Result<(), Cause>,
) -> Result<(), Cause> {
    let failed = IoAction::Write.failed(path);
    // A symbolic link is written through.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    let Some((folder, name)) = target.parent().zip(target.file_name()).filter(|_| !target.is_dir())
    else {
        return Err(failed(io::ErrorKind::IsADirectory.into()));
    };
    // A device such as `/dev/null` is written to, never replaced.
    let is_device = existing.is_some_and(|existing| !existing.is_file());
    let mut scratch = tempfile::Builder::new();
    scratch.prefix(".fpat");
    let scratch =
        if is_device { scratch.tempdir() } else { scratch.tempdir_in(Path::new(".").join(folder)) };
    let scratch = scratch.map_err(|cause| failed(cause.kind().into()))?;
    let made = scratch.path().join(name);
    make(&made)?;
    if is_device {
        fs::read(made).and_then(|bytes| fs::write(target, bytes))
    } else {
        fs::rename(made, target)
    }
    .map_err(failed)
}

/// Writes a file to the disk. One that is already at `path` stays whole unless this succeeds.
pub fn try_write_file(path: &Path, bytes: &[u8]) -> Result<(), Cause> {
    replace_file(path, |scratch| fs::write(scratch, bytes).map_err(IoAction::Write.failed(path)))
}
