//! `-` in place of a file, for the standard input or output.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use intractable_io::{Source, replace_file};

use crate::Error;
use crate::arguments::Arguments;

pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses to use either stream for two things, before any work is done.
pub(crate) fn check(arguments: &Arguments) -> Result<(), Error> {
    let count = |paths: Vec<&Path>| paths.into_iter().filter(|path| is_standard(path)).count();
    let problem = match (count(arguments.command.inputs()), count(arguments.command.outputs())) {
        (2.., _) => "only one file can be `-`, the standard input",
        (_, 2..) => "only one file can be `-`, the standard output",
        (_, 1) if arguments.shared.json => {
            "--json needs the standard output, so no file can be `-`; name a file to write to"
        }
        _ => return Ok(()),
    };
    Err(Error::Usage(problem.into()))
}

pub(crate) fn open(path: impl AsRef<Path>) -> Result<Source, intractable_io::Error> {
    match is_standard(path.as_ref()) {
        true => Source::from_reader("standard input", io::stdin().lock()),
        false => Source::open(path),
    }
}

/// A reader that has closed its pipe, as `head` does, has all that it wants.
pub(crate) fn write(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), intractable_io::Error> {
    let outcome = if is_standard(path) {
        let mut out = BufWriter::new(io::stdout().lock());
        let written = write(&mut out).and_then(|()| out.flush());
        written.map_err(|cause| intractable_io::Error::Io { file: "standard output".into(), cause })
    } else {
        replace_file(path, write)
    };
    match outcome {
        Err(intractable_io::Error::Io { cause, .. })
            if cause.kind() == io::ErrorKind::BrokenPipe =>
        {
            Ok(())
        }
        outcome => outcome,
    }
}
