//! The folder that holds everything a local stack keeps.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use deskless_auth::keyring::random_secret;
use deskless_store::FORMAT;

#[derive(Debug, Clone)]
pub struct DataFolder(PathBuf);

impl DataFolder {
    /// Opens the folder, and creates it if it is missing. Fails if a newer version of Deskless wrote it.
    pub fn open(path: &Path) -> Result<Self> {
        let folder = Self::create(path)?;
        folder.raise_format()?;
        Ok(folder)
    }

    /// Like [`Self::open`], and locks out other servers for as long as the returned file is open. The lock ends with
    /// the process. A folder that is in use stays as it is.
    pub fn open_locked(path: &Path) -> Result<(Self, File)> {
        let folder = Self::create(path)?;
        let lock = folder.lock()?;
        folder.raise_format()?;
        Ok((folder, lock))
    }

    fn create(path: &Path) -> Result<Self> {
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder
            .recursive(true)
            .create(path)
            .with_context(|| format!("cannot use {} as the data folder", path.display()))?;
        Ok(Self(path.to_owned()))
    }

    fn raise_format(&self) -> Result<()> {
        let format = self.read_or_create("format", || FORMAT.to_string())?;
        match format.parse::<u32>() {
            Ok(FORMAT) => Ok(()),
            // Older items are read as they are. New ones get this format, so older versions must refuse the folder.
            Ok(format) if format < FORMAT => self.write("format", &FORMAT.to_string()).map(drop),
            _ => bail!(
                "the data in {} has format {format}, and this version of Deskless reads up to format {FORMAT}; upgrade it",
                self.0.display()
            ),
        }
    }

    fn lock(&self) -> Result<File> {
        let path = self.join("lock");
        let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => bail!(
                "the data folder {} is in use by another `deskless serve`; stop that one, or choose another folder with --data",
                self.0.display()
            ),
            Err(TryLockError::Error(error)) => Err(error).context("cannot lock the data folder"),
        }
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Returns the secret in the file `name`, and generates it on first use.
    pub fn secret(&self, name: &str) -> Result<String> {
        self.read_or_create(name, random_secret)
    }

    /// Writes a file atomically. Only its owner can read it.
    pub fn write(&self, name: &str, content: &str) -> Result<PathBuf> {
        let (path, temporary) = (self.join(name), self.join(&format!("{name}.part")));
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut write = || {
            fs::create_dir_all(path.parent().unwrap_or(&self.0))?;
            let mut file = options.write(true).create(true).truncate(true).open(&temporary)?;
            writeln!(file, "{content}")?;
            file.sync_all()?;
            fs::rename(&temporary, &path)
        };
        write().with_context(|| format!("cannot write {}", path.display()))?;
        Ok(path)
    }

    fn read_or_create(&self, name: &str, make: impl FnOnce() -> String) -> Result<String> {
        match fs::read_to_string(self.join(name)) {
            Ok(content) => Ok(content.trim().to_owned()),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let content = make();
                self.write(name, &content).map(|_| content)
            }
            Err(error) => Err(error).with_context(|| format!("cannot read {}", self.join(name).display())),
        }
    }
}
