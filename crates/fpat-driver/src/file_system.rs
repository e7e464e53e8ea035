//! Where modules are found and read: on the disk, in memory, or in memory over the disk.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fmt::Debug;
use std::fs;
use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// The files that a [`Session`](crate::Session) reads. Its outputs always go to the disk.
pub trait FileSystem: Debug + Send + Sync + RefUnwindSafe {
    /// The bytes of a file as saved, but no more than the first `limit`.
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>>;

    fn is_file(&self, path: &Path) -> bool;

    /// The one path that all paths to the same file share, so that its module is loaded once.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;

    /// The names of the files and folders in a folder, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;
}

/// The machine's own files.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        fs::File::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        // The folder of a bare file name is the empty path, which the system does not take.
        let entries = fs::read_dir(Path::new(".").join(folder))?;
        Ok(entries.flatten().map(|entry| entry.file_name()).collect())
    }
}

/// Files in memory: all those of a test, or an editor's unsaved ones [over](Self::over) the disk.
/// A clone shares their bytes.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles {
    /// By [`key`](Self::key).
    files: BTreeMap<PathBuf, Arc<[u8]>>,
    beneath: Option<Arc<dyn FileSystem>>,
}

impl MemoryFiles {
    /// No files yet. Those that are inserted hide the same files of `beneath`.
    pub fn over(beneath: impl FileSystem + 'static) -> Self {
        Self { files: BTreeMap::new(), beneath: Some(Arc::new(beneath)) }
    }

    /// Adds or replaces a file. Its folder need not exist.
    pub fn insert(&mut self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        self.files.insert(self.key(path.as_ref()), bytes.as_ref().into());
    }

    /// Forgets a file, so that the one beneath it shows again.
    pub fn remove(&mut self, path: impl AsRef<Path>) {
        self.files.remove(&self.key(path.as_ref()));
    }

    /// The canonical form of as much of `path` as exists beneath, and then the rest of it with
    /// `.` and `..` worked out.
    fn key(&self, path: &Path) -> PathBuf {
        let existing = self.beneath.as_ref().and_then(|beneath| {
            path.ancestors().find_map(|ancestor| {
                let canonical = beneath.canonicalize(&Path::new(".").join(ancestor)).ok()?;
                Some((canonical, path.strip_prefix(ancestor).ok()?))
            })
        });
        let (mut key, rest) = existing.unwrap_or((PathBuf::new(), path));
        for component in rest.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if key.file_name().is_some() => drop(key.pop()),
                _ => key.push(component),
            }
        }
        key
    }

    fn beneath(&self) -> io::Result<&dyn FileSystem> {
        // These are the words of the disk, so that a message is the same on both.
        let missing = || io::Error::new(io::ErrorKind::NotFound, "No such file or directory");
        self.beneath.as_deref().ok_or_else(missing)
    }
}

impl<P: AsRef<Path>, B: AsRef<[u8]>> FromIterator<(P, B)> for MemoryFiles {
    fn from_iter<I: IntoIterator<Item = (P, B)>>(files: I) -> Self {
        let mut memory = Self::default();
        files.into_iter().for_each(|(path, bytes)| memory.insert(path, bytes));
        memory
    }
}

impl FileSystem for MemoryFiles {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        match self.files.get(&self.key(path)) {
            Some(bytes) => Ok(bytes[..bytes.len().min(limit)].to_vec()),
            None => self.beneath()?.read(path, limit),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.files.contains_key(&self.key(path))
            || self.beneath().is_ok_and(|beneath| beneath.is_file(path))
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(self.key(path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let key = self.key(folder);
        let inside = self.files.keys().filter_map(|path| path.strip_prefix(&key).ok());
        let mut names: BTreeSet<_> =
            inside.filter_map(|path| Some(path.iter().next()?.to_owned())).collect();
        match self.beneath().and_then(|beneath| beneath.list(folder)) {
            Ok(others) => names.extend(others),
            Err(cause) if names.is_empty() => return Err(cause),
            Err(_) => {}
        }
        Ok(names.into_iter().collect())
    }
}
