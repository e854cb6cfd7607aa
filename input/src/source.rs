//! Where bytes come from.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::Error;

/// A named input. A file is opened only when its turn comes.
pub struct Source<'a> {
    pub(crate) name: String,
    size: Option<u64>,
    place: Place<'a>,
}

enum Place<'a> {
    File(PathBuf),
    Open(Box<dyn Read + Send + 'a>),
}

impl<'a> Source<'a> {
    /// A file, or standard input for `-`. A missing file is refused here, before any result is printed.
    pub fn path(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self::reader("-", io::stdin()));
        }
        let name = path.to_string_lossy().into_owned();
        let metadata = fs::metadata(path).map_err(|cause| unreadable(&name, &cause))?;
        if metadata.is_dir() {
            return Err(Error::new(&name, "this is a folder; name the files in it"));
        }
        Ok(Self { name, size: metadata.is_file().then_some(metadata.len()), place: Place::File(path.to_owned()) })
    }

    /// Anything that can be read.
    pub fn reader(name: &str, reader: impl Read + Send + 'a) -> Self {
        Self { name: name.to_owned(), size: None, place: Place::Open(Box::new(reader)) }
    }

    /// The size in bytes, if this is a regular file.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    pub(crate) fn open(self) -> Result<Box<dyn Read + Send + 'a>, Error> {
        match self.place {
            Place::File(path) => Ok(Box::new(File::open(path).map_err(|cause| unreadable(&self.name, &cause))?)),
            Place::Open(reader) => Ok(reader),
        }
    }
}

pub(crate) fn unreadable(name: &str, cause: &io::Error) -> Error {
    Error::new(name, format!("cannot read the input: {cause}"))
}
