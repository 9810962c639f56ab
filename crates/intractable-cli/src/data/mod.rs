//! From DATA and MODEL to a model.

mod family;
mod lattice;
mod network;
mod several;
mod valued;

use std::io::{self, Write};

use intractable_io::{Fingerprint, Lattice, Warning};
use lattice_models::HiddenField;
use mcmc_core::model::ExponentialFamily;
use ndarray::Array2;
use serde_json::Value;

pub(crate) use self::family::{Drawn, Family};
pub(crate) use self::lattice::image;
use crate::Error;
use crate::arguments::Input;

/// Writes a state in a form that can be read as DATA.
type Writer<'a, S> = &'a dyn Fn(&S, &mut dyn Write) -> io::Result<()>;

/// What only one kind of model has.
pub(crate) enum Kind<'a, S> {
    Network {
        model: Family<'a>,
        drawn: &'a dyn Fn(&S) -> io::Result<Drawn<'a>>,
    },
    /// An image is NaN outside the map.
    Lattice {
        write: Writer<'a, S>,
        image: &'a dyn Fn(&S) -> Array2<f64>,
        hidden: Option<Hidden<'a>>,
    },
}

/// A model with classes behind its data.
#[derive(Clone, Copy)]
pub(crate) struct Hidden<'a> {
    pub(crate) model: &'a HiddenField,
    pub(crate) lattice: &'a Lattice,
}

/// How DATA was read.
pub(crate) struct ReadAs {
    /// For a person.
    pub(crate) line: String,
    pub(crate) fields: Value,
}

pub(crate) struct Loaded<'a, S> {
    /// As a trait object, so that the methods are compiled once for each kind of state.
    pub(crate) model: &'a dyn ExponentialFamily<State = S>,
    pub(crate) kind: Kind<'a, S>,
    /// The nodes or the sites.
    pub(crate) size: usize,
    pub(crate) read_as: ReadAs,
    pub(crate) warnings: Vec<Warning>,
}

impl<S: Clone + Send + Sync> Loaded<'_, S> {
    pub(crate) fn fingerprint(&self) -> Fingerprint {
        match &self.kind {
            Kind::Network { model, .. } => model.fingerprint(),
            Kind::Lattice { hidden: Some(hidden), .. } => {
                Fingerprint::of_hidden_field(hidden.model)
            }
            Kind::Lattice { image, .. } => {
                Fingerprint::of_values(self.model, image(self.model.observed()))
            }
        }
    }
}

/// Work on a model of any kind.
pub(crate) trait Task {
    type Output;

    fn run<S: Clone + Send + Sync>(self, loaded: Loaded<'_, S>) -> Result<Self::Output, Error>;
}

/// Any `targets` take the place of the data's statistics.
pub(crate) fn load<T: Task>(
    input: &Input,
    targets: Option<&[f64]>,
    task: T,
) -> Result<T::Output, Error> {
    match lattice::Choice::parse(&input.model)? {
        Some(choice) => {
            refuse_options("a lattice model", &[("target-stats", targets.is_some())])?;
            lattice::load(input, choice, task)
        }
        None => {
            let options = &input.network;
            let is_valued = input.response.is_some() || options.reference.is_some();
            match options.time.as_ref().or(options.by.as_ref()) {
                None if !is_valued => network::load(input, targets, task),
                _ if targets.is_some() => {
                    Err(Error::Usage("--target-stats applies to one binary network only".into()))
                }
                _ if input.data.starts_with("example:") => {
                    Err(Error::Usage("a built-in example is one binary network".into()))
                }
                Some(column) => several::load(input, column, task),
                None => valued::load(input, task),
            }
        }
    }
}

/// Refuses the first option that was given although it does not apply.
fn refuse_options(kind: &str, options: &[(&str, bool)]) -> Result<(), Error> {
    match options.iter().find(|(_, is_given)| *is_given) {
        Some((name, _)) => Err(Error::Usage(format!("--{name} does not apply to {kind}"))),
        None => Ok(()),
    }
}

fn no_example(name: &str) -> Error {
    Error::Usage(format!(
        "there is no example `{name}` for this model: the networks are karate and florentine, and the lattice is wheat"
    ))
}
