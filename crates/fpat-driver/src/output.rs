//! Writes outputs so that a failure leaves an existing file whole.

use crate::Error;
use std::{fs, io, path::Path};

/// Has `make` write a scratch file, which then takes the place of `path` in one step.
pub fn replace_file(
    path: &Path,
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let failed = |cause: io::Error| Error::io("write", path, &cause);
    // A symbolic link is written through.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    let (Some(folder), Some(name), false) = (target.parent(), target.file_name(), target.is_dir())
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

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace_file(path, |scratch| {
        fs::write(scratch, bytes).map_err(|cause| Error::io("write", path, &cause))
    })
}
