//! Lattice models.

use std::io::Write;

use intractable_io::{Lattice, LatticeReader, examples};
use lattice_models::{
    Autologistic, Autonormal, Boundary, Classes, Colours, Field, HiddenField, Ising, Neighbourhood,
    NoisyLabels, Potts, Sites, Spins,
};
use mcmc_core::model::ExponentialFamily;
use ndarray::{Array2, Zip};
use serde_json::json;

use super::{Hidden, Kind, Loaded, ReadAs, Task, network, no_example, refuse_options};
use crate::arguments::{self, Input};
use crate::{Error, streams};

const NAMES: [&str; 6] =
    ["ising", "autologistic", "autonormal", "potts", "hidden-ising", "hidden-potts"];

pub(super) enum Choice {
    Ising,
    Autologistic(Vec<String>),
    Autonormal,
    Potts(Option<usize>),
    Hidden(Classes),
}

impl Choice {
    /// `None` unless `model` starts with the name of a lattice model.
    pub(super) fn parse(model: &str) -> Result<Option<Self>, Error> {
        let (name, rest) = model.split_once('(').unwrap_or((model, ")"));
        let name = name.trim().to_lowercase().replace(['_', '.', ' '], "-");
        let unquoted = |text: &str| text.trim().trim_matches(['\'', '"']).to_owned();
        let arguments: Option<Vec<String>> = rest
            .trim_end()
            .strip_suffix(')')
            .map(|list| list.split(',').map(unquoted).filter(|text| !text.is_empty()).collect());
        Ok(Some(match (name.as_str(), arguments.as_deref()) {
            ("ising", Some([])) => Self::Ising,
            ("autonormal", Some([])) => Self::Autonormal,
            ("autologistic", Some(covariates)) => Self::Autologistic(covariates.into()),
            ("potts", Some([])) => Self::Potts(None),
            ("potts", Some([count])) if count.parse::<usize>().is_ok() => {
                Self::Potts(count.parse().ok())
            }
            ("hidden-ising", Some([])) => Self::Hidden(Classes::Ising),
            ("hidden-potts", Some([count])) if count.parse::<usize>().is_ok() => {
                Self::Hidden(Classes::Potts(count.parse().unwrap_or_default()))
            }
            _ if NAMES.contains(&name.as_str()) => {
                let forms = "ising, autologistic, autologistic(x, y), autonormal, potts, potts(3), hidden-ising and hidden-potts(3)";
                return Err(Error::Usage(format!(
                    "cannot read `{model}`: lattice models are written like {forms}"
                )));
            }
            _ => return Ok(None),
        }))
    }
}

/// Points an unknown term to the lattice model that it may have meant.
pub(super) fn suggest(error: ergm_stats::Error) -> Error {
    let near =
        |name: &str| NAMES.into_iter().find(|known| strsim::damerau_levenshtein(name, known) <= 2);
    match &error {
        ergm_stats::Error::UnknownTerm { name, .. } => near(name).map(|known| {
            Error::Usage(format!("unknown model `{name}`; did you mean `{known}`, on its own?"))
        }),
        _ => None,
    }
    .unwrap_or_else(|| error.into())
}

pub(super) fn load<T: Task>(input: &Input, choice: Choice, task: T) -> Result<T::Output, Error> {
    let mut foreign = input.network.given();
    if input.lattice.graph.is_some() {
        foreign.retain(|(name, _)| !["format", "relation", "columns", "undirected"].contains(name));
        refuse_options("sites on a graph", &[("header", input.header.is_some())])?;
    }
    refuse_options("a lattice model", &foreign)?;
    let (options, mut reader) = (
        &input.lattice,
        with_options!(
            LatticeReader::default(),
            response = input.response.as_ref(),
            header = input.header
        ),
    );
    if let Choice::Autologistic(covariates) = &choice {
        reader = covariates.iter().fold(reader, LatticeReader::covariate);
    }
    let lattice = match (input.data.strip_prefix("example:"), &options.graph) {
        (Some(_), Some(_)) => {
            return Err(Error::Usage("--graph does not apply to a built-in example".into()));
        }
        (Some("wheat"), None) => examples::wheat(),
        (Some(name), None) => return Err(no_example(name)),
        (None, Some(graph)) => reader.read_on_graph(
            &streams::open(&input.data)?,
            &streams::open(graph)?,
            network::reader(&input.network),
        )?,
        (None, None) => reader.read(&streams::open(&input.data)?)?,
    };
    let is_periodic = options.boundary == Some(arguments::Boundary::Periodic);
    let is_eight = options.neighbours == Some(arguments::Neighbours::Eight);
    let grid = (lattice.grid())
        .boundary(if is_periodic { Boundary::Periodic } else { Boundary::Free })
        .neighbourhood(if is_eight { Neighbourhood::Eight } else { Neighbourhood::Four });
    let sites = lattice.graph().cloned().map_or_else(|| grid.sites(), Ok)?;
    let frame = Frame { lattice: &lattice, sites: &sites, hidden: None };
    match choice {
        Choice::Ising | Choice::Autologistic(_) => {
            let (spins, names) = lattice.spins()?;
            let model: Box<dyn ExponentialFamily<State = Spins>> =
                if let Choice::Ising = choice {
                    Box::new(Ising::new(&sites, spins.view())?)
                } else {
                    let plain = Autologistic::new(&sites, spins.view())?;
                    Box::new(lattice.covariates().try_fold(plain, |model, (name, values)| {
                        model.with_covariate(name, values)
                    })?)
                };
            let codes = |state: &Spins| state.to_array().mapv(|spin| f64::from(spin > 0));
            frame.run(task, &*model, codes, &names)
        }
        Choice::Potts(count) => {
            let (colours, mut names) = lattice.colours(count.unwrap_or(usize::MAX).max(2))?;
            let model = Potts::new(&sites, count.unwrap_or(names.len()), colours.view())?;
            if let Some(count) = count.filter(|&count| count > names.len()) {
                names = (1..=count).map(|colour| colour.to_string()).collect();
            }
            frame.run(task, &model, |state: &Colours| state.to_array().mapv(f64::from), &names)
        }
        Choice::Hidden(classes) => {
            let model = HiddenField::new(&sites, classes, lattice.values()?)?;
            let values = |state: &NoisyLabels| image(&sites, state.values());
            Frame { hidden: Some(&model), ..frame }.run(task, &model, values, &[])
        }
        Choice::Autonormal => {
            refuse_options(
                "the autonormal model, which has 8",
                &[("neighbours", options.neighbours.is_some() && !is_eight)],
            )?;
            let model = Autonormal::new(&sites, lattice.values()?)?;
            frame.run(task, &model, |state: &Field| state.to_array() + model.mean(), &[])
        }
    }
}

/// The rows and columns of the sites, with NaN outside the map.
pub(crate) fn image(sites: &Sites, values: impl IntoIterator<Item = f64>) -> Array2<f64> {
    sites.to_array(values, f64::NAN).into_shape_with_order(sites.shape()).unwrap_or_default()
}

/// What gives a state the look of the data.
struct Frame<'a> {
    lattice: &'a Lattice,
    sites: &'a Sites,
    hidden: Option<&'a HiddenField>,
}

impl Frame<'_> {
    /// The `values` of a state are places among the `names`, if there are any.
    fn run<T: Task, S: Clone + Send + Sync>(
        &self,
        task: T,
        model: &dyn ExponentialFamily<State = S>,
        values: impl Fn(&S) -> Array2<f64>,
        names: &[String],
    ) -> Result<T::Output, Error> {
        let name = |value: f64| names.get(value as usize);
        let write = &|state: &S, out: &mut dyn Write| {
            let values = values(state);
            let text =
                |cell| name(values[cell]).cloned().unwrap_or_else(|| values[cell].to_string());
            self.lattice.write_like(text, out)
        };
        let image = &|state: &S| {
            let shown = |&value: &f64, &is_site: &bool| match is_site {
                true => name(value).and_then(|name| name.parse().ok()).unwrap_or(value),
                false => f64::NAN,
            };
            Zip::from(&values(state)).and(&self.lattice.mask()).map_collect(shown)
        };
        let hidden = self.hidden.map(|model| Hidden { model, lattice: self.lattice });
        task.run(Loaded {
            model,
            kind: Kind::Lattice { write, image, hidden },
            size: self.sites.count(),
            read_as: self.read_as(),
            warnings: self.lattice.warnings().into(),
        })
    }

    fn read_as(&self) -> ReadAs {
        let (format, (rows, columns)) = (self.lattice.format().as_str(), self.lattice.mask().dim());
        let used: Vec<_> = self
            .lattice
            .response()
            .into_iter()
            .chain(self.lattice.covariates().map(|(name, _)| name))
            .collect();
        let from = if used.is_empty() {
            String::new()
        } else {
            format!(", from `{}`", used.join("`, `").escape_debug())
        };
        let (sites, pairs) = (self.sites.count(), self.sites.pair_count());
        let line = match self.lattice.graph() {
            Some(_) => format!("{sites} sites on a graph with {pairs} pairs of neighbours{from}"),
            None => format!(
                "a lattice ({format}) of {sites} sites in {rows} rows and {columns} columns{from}"
            ),
        };
        let fields = json!({"format": format, "sites": sites, "shape": [rows, columns], "pairs": pairs, "columns": used});
        ReadAs { line, fields }
    }
}
