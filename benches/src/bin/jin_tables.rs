//! Reproduces the tables of Jin (2011), as `docs/validation.md` shows them.
//!
//! `cargo run --release -p benches --bin jin_tables -- DATA_FOLDER [TABLE...]`
//!
//! The folder holds `networks/NAME/edges.csv` and `nodes.csv`, and `lattices/endive.csv`.

use std::path::{Path, PathBuf};

use ergm_stats::Ergm;
use intractable::posterior::{Bayes, Bsamc, DoubleMetropolis, Exchange, Mcmh, Posterior};
use intractable::{Exact, Fit, MaximumLikelihood, Mcmle, Mple, Samcmc, Ssa, Status};
use intractable_io::{LatticeReader, NetworkReader, Source, examples};
use lattice_models::{Autologistic, Autonormal, Grid, Ising};
use mcmc_core::Stream;
use mcmc_core::model::{ExactNormalizer, Model, PerfectSampler};
use ndarray::{Array1, Array2};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const SCHOOL: &str = "edges + gwdegree(0.25, fixed=TRUE) + gwdsp(0.25, fixed=TRUE) + gwesp(0.25, fixed=TRUE) \
    + nodefactor('Grade') + nodefactor('Race', levels=c('Black','Hisp','NatAm')) + nodefactor('Sex', levels='F') \
    + absdiffcat('Grade', levels=c(1,2,3)) + nodematch('Grade', diff=TRUE) \
    + nodematch('Race', diff=TRUE, levels=c('Hisp','NatAm','White')) + nodematch('Sex')";
const LAWYERS: &str = "edges + nodecov('seniority') + nodecov('practice') + nodematch('practice') \
    + nodematch('gender') + nodematch('office') + gwesp(0.778, fixed=TRUE)";

/// Each table's network, formula and published SAMCMC estimate.
#[rustfmt::skip]
const FITS: [(&str, &str, &str, &[f64]); 5] = [
    ("VII", "florentine-business", "edges + kstar(2)", &[-2.733, 0.198]),
    ("VIII", "kapferer-2", "edges + kstar(2) + gwesp(0.693147, fixed=TRUE)", &[-4.056, 0.038, 0.962]),
    ("X", "lazega", LAWYERS, &[-6.507, 0.852, 0.410, 0.760, 0.703, 1.145, 0.898]),
    ("XI", "karate", "edges + gwdegree(0.2, fixed=TRUE) + gwesp(0.2, fixed=TRUE)", &[-3.730, 3.725, 1.303]),
    ("XII", "faux-mesa", SCHOOL, &[
        -10.510, 0.006, 0.007, 1.377, 1.439, 2.183, 2.513, 2.294, 2.894, 0.627, -0.385, -0.335, 0.141,
        -0.121, 0.131, -0.103, 6.005, 3.252, 1.594, 1.079, 1.869, 1.034, 0.566, 1.052, 0.682, 0.544,
    ]),
];

/// The formulas of Table I, with the published MCMH means.
#[rustfmt::skip]
const POSTERIORS: [(&str, &[f64]); 3] = [
    ("edges + gwdegree(0.25, fixed=TRUE)", &[-3.922, -1.545]),
    ("edges + gwesp(0.25, fixed=TRUE)", &[-5.607, 1.889]),
    ("edges + gwdegree(0.25, fixed=TRUE) + gwesp(0.25, fixed=TRUE)", &[-5.507, -0.101, 1.821]),
];

/// A title, and a value for each parameter.
struct Column(String, Array1<f64>);

impl Column {
    fn given(title: &str, values: &[f64]) -> Self {
        Self(title.into(), values.to_vec().into())
    }

    fn found(method: &str, status: Status, values: Array1<f64>) -> Self {
        Self(
            if status == Status::Converged {
                method.into()
            } else {
                format!("{method} ({status})")
            },
            values,
        )
    }
}

impl From<Fit> for Column {
    fn from(fit: Fit) -> Self {
        Self::found(fit.method, fit.status, fit.estimate)
    }
}

impl From<Posterior> for Column {
    fn from(posterior: Posterior) -> Self {
        Self::found(posterior.method, posterior.status, posterior.mean())
    }
}

fn print(title: &str, names: &[String], columns: &[Column]) {
    let line = |first: &str, cells: Vec<String>| println!("| {first} | {} |", cells.join(" | "));
    println!("\n## {title}\n");
    line("", columns.iter().map(|column| column.0.clone()).collect());
    println!("{}|", "|---".repeat(columns.len() + 1));
    for (at, name) in names.iter().enumerate() {
        line(name, columns.iter().map(|column| format!("{:.4}", column.1[at])).collect());
    }
}

fn network(data: &Path, name: &str, formula: &str) -> Outcome<Ergm> {
    let open = |file| Source::open(data.join("networks").join(name).join(file));
    let read = NetworkReader::default().nodes(open("nodes.csv")?).read(&open("edges.csv")?)?;
    Ok(Ergm::parse(&read.network, formula)?)
}

fn school_posteriors(data: &Path) -> Outcome {
    for (number, (formula, published)) in (1..).zip(POSTERIORS) {
        let model = network(data, "faux-mesa", formula)?;
        let default = Bayes::default().sample(&model)?;
        let (sd, mcmh) = (
            Column("sd".into(), default.sd()),
            Bayes::new(Mcmh::default()).precision(0.1).sample(&model)?,
        );
        let columns = [Column::given("Published MCMH", published), mcmh.into(), default.into(), sd];
        print(&format!("Table I, model {number}: faux-mesa"), &model.parameter_names(), &columns);
    }
    Ok(())
}

fn network_fits(
    data: &Path,
    (table, name, formula, published): (&str, &str, &str, &[f64]),
) -> Outcome {
    let model = network(data, name, formula)?;
    let default = MaximumLikelihood::default().fit(&model)?;
    let se = Column("se".into(), default.se());
    let mut columns =
        vec![Column::given("Published SAMCMC", published), Samcmc::default().fit(&model)?.into()];
    if matches!(table, "X" | "XI") {
        columns.extend([Mcmle::default().fit(&model)?.into(), Ssa::default().fit(&model)?.into()]);
    }
    columns.extend([default.into(), se]);
    print(&format!("Table {table}: {name}"), &model.parameter_names(), &columns);
    Ok(())
}

/// The posterior mean of an Ising model's coupling, by quadrature on these log constants.
fn exact_mean(model: &Ising, constants: &[(f64, f64)]) -> f64 {
    let log =
        |&(beta, constant): &(f64, f64)| model.log_density(model.observed(), &[beta]) - constant;
    let logs: Array1<f64> = constants.iter().map(log).collect();
    let weights = (&logs - logs.fold(f64::MIN, |most, &log| most.max(log))).exp();
    constants.iter().zip(&weights).map(|((beta, _), weight)| beta * weight).sum::<f64>()
        / weights.sum()
}

/// BSAMC on 50 perfect draws of a 32 x 32 grid. Each row has a start, or else starts from the MPLE.
fn ising_study(truth: f64, rows: &[(Option<f64>, f64)]) -> Outcome {
    const SETS: usize = 50;
    let sites = Grid::new(32, 32).sites()?;
    let (source, mut rng) =
        (Ising::new(&sites, Array2::from_elem((32, 32), 1).view())?, Stream::new(1, 0));
    let nodes = (-30..=30).map(|node| truth + 0.005 * f64::from(node));
    let constants: Vec<_> =
        nodes.map(|beta| Ok((beta, source.log_normalizer(&[beta])?))).collect::<Outcome<_>>()?;
    let (mut spins, mut models) = (source.observed().clone(), Vec::new());
    for _ in 0..SETS {
        source.draw(&mut spins, &[truth], &mut rng)?;
        models.push(Ising::new(&sites, spins.to_array().view())?);
    }
    let exact: Array1<f64> = models.iter().map(|model| exact_mean(model, &constants)).collect();
    let summary = |values: &Array1<f64>| {
        format!("{:.4} ({:.4})", values.sum() / SETS as f64, values.std(1.0) / (SETS as f64).sqrt())
    };
    for &(start, published) in rows {
        let (mut means, mut converged) = (Array1::zeros(SETS), 0);
        for (seed, (model, mean)) in (0..).zip(models.iter().zip(&mut means)) {
            let start =
                start.map_or_else(|| Mple::default().fit(model).map(|fit| fit.estimate[0]), Ok)?;
            let posterior = Bayes::new(Bsamc::default())
                .precision(0.1)
                .seed(seed)
                .start([start])
                .sample(model)?;
            *mean = posterior.mean()[0];
            converged += usize::from(posterior.status == Status::Converged);
        }
        let error = ((&means - &exact).pow2().sum() / SETS as f64).sqrt();
        let start = start.map_or("MPLE".into(), |start| start.to_string());
        println!(
            "| {truth} | {start} | {published} | {} | {} | {error:.4} | {converged} |",
            summary(&means),
            summary(&exact)
        );
    }
    Ok(())
}

fn ising_tables() -> Outcome {
    println!("\n## Tables III and IV: 50 Ising data sets\n");
    println!(
        "| True | Start | Published BSAMC | bsamc | Exact | RMS difference | Converged |\n{}|",
        "|---".repeat(7)
    );
    let starts = [(0.275, 0.2978), (0.3, 0.2982), (0.325, 0.2978), (0.35, 0.2978), (0.375, 0.2983)];
    ising_study(0.3, &starts.map(|(start, published)| (Some(start), published)))?;
    [(0.2, 0.1997), (0.3, 0.2979), (0.4, 0.3993)]
        .into_iter()
        .try_for_each(|(truth, published)| ising_study(truth, &[(None, published)]))
}

fn endive(data: &Path) -> Outcome {
    let lattice =
        LatticeReader::default().read(&Source::open(data.join("lattices/endive.csv"))?)?;
    let model = Autologistic::new(&lattice.grid().sites()?, lattice.spins()?.0.view())?;
    let columns = [
        Bayes::new(Bsamc::default()).sample(&model)?.into(),
        Bayes::new(DoubleMetropolis::default()).sample(&model)?.into(),
        Bayes::new(Exchange::default()).sample(&model)?.into(),
        Mcmle::default().fit(&model)?.into(),
        Exact::default().fit(&model)?.into(),
    ];
    print("Table V, on endive in place of the cancer map", &model.parameter_names(), &columns);
    Ok(())
}

fn wheat() -> Outcome {
    let lattice = examples::wheat();
    let model = Autonormal::new(&lattice.grid().sites()?, lattice.values()?)?;
    let columns = [
        Column::given("Published BSAMC", &[0.096, 0.362, 0.007, 0.123]),
        Bayes::new(Bsamc::default()).sample(&model)?.into(),
        Column::given("Published DMH", &[0.099, 0.351, 0.006, 0.126]),
        Bayes::new(DoubleMetropolis::default()).sample(&model)?.into(),
        Column::given("Published true Bayes", &[0.102, 0.355, 0.006, 0.123]),
        Bayes::default().precision(0.02).sample(&model)?.into(),
    ];
    print("Table VI: wheat", &model.parameter_names(), &columns);
    Ok(())
}

fn main() -> Outcome {
    let mut arguments = std::env::args().skip(1);
    let data = PathBuf::from(
        arguments.next().ok_or("give the data folder, and any of I III V VI VII VIII X XI XII")?,
    );
    let chosen: Vec<String> = arguments.collect();
    let is_wanted = |table: &str| chosen.is_empty() || chosen.iter().any(|name| name == table);
    is_wanted("I").then(|| school_posteriors(&data)).transpose()?;
    is_wanted("III").then(ising_tables).transpose()?;
    is_wanted("V").then(|| endive(&data)).transpose()?;
    is_wanted("VI").then(wheat).transpose()?;
    FITS.into_iter().filter(|fit| is_wanted(fit.0)).try_for_each(|fit| network_fits(&data, fit))
}
