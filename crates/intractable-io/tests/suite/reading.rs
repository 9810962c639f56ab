//! What the tests of the readers share.

use intractable_io::{Error, NetworkReader, ReadNetwork, Source, WarningCode};

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub(crate) fn source(text: &str) -> Result<Source, Error> {
    Source::from_bytes("data", text.as_bytes())
}

pub(crate) fn reader() -> NetworkReader {
    NetworkReader::default()
}

pub(crate) fn read(text: &str) -> Result<ReadNetwork, Error> {
    reader().read(&source(text)?)
}

/// Such as `a-b c>d`, in the order of the labels.
pub(crate) fn ties(read: &ReadNetwork) -> String {
    let network = &read.network;
    let tie = |(i, j)| match [network.label(i), network.label(j)] {
        [from, to] if network.is_directed() => format!("{from}>{to}"),
        [from, to] => format!("{}-{}", from.as_ref().min(&to), from.as_ref().max(&to)),
    };
    let mut ties: Vec<_> = network.ties().map(tie).collect();
    ties.sort();
    ties.join(" ")
}

/// Whether a warning of this kind has these words.
pub(crate) fn warns(read: &ReadNetwork, code: WarningCode, words: &str) -> bool {
    read.warnings.iter().any(|warning| warning.code == code && warning.message.contains(words))
}

#[track_caller]
pub(crate) fn assert_refused(outcome: Result<ReadNetwork, Error>, words: &str) {
    match outcome {
        Ok(read) => panic!("read as {}, with no word of `{words}`", read.read_as),
        Err(error) => assert!(error.to_string().contains(words), "{error}"),
    }
}
