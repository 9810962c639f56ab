//! A model and its states behind object-safe traits.
//!
//! This is all that is compiled again for each model, in the user's crate, so every method only passes a call
//! on. A state cannot be downcast, since its type need not be `'static`, so it carries its model with it.
//! Parameters here are the model's own, offsets included.

use std::ops::RangeInclusive;

use mcmc_core::model::{
    BoxedMoves, Curve, Expansion, Model, Nucleus, Potential, QuadraticPotential, ReferencePath,
    Shift, advance_biased, can_be_biased, dot,
};
use mcmc_core::{Candidate, Error, Step, Stream};

const LACKING: Error =
    Error::Unsupported("an ability that the model's `as_` method does not return");

/// What a model can do besides sweeping.
#[derive(Clone, Debug)]
pub(crate) struct Abilities {
    pub(crate) is_family: bool,
    pub(crate) has_pseudo_likelihood: bool,
    /// Whether the pseudo-likelihood is the likelihood, or an approximation of that.
    pub(crate) is_independent: bool,
    /// Whether it is the latter.
    pub(crate) needs_correction: bool,
    pub(crate) has_perfect_draws: bool,
    pub(crate) is_partly_observed: bool,
    pub(crate) can_be_biased: bool,
    pub(crate) knows_phases: bool,
    pub(crate) has_mirror_phases: bool,
    /// The nanoseconds that an exact constant takes.
    pub(crate) exact_cost: Option<f64>,
    pub(crate) moves_per_sweep: Option<usize>,
    pub(crate) control_count: usize,
}

/// The methods of [`Model`] and its abilities that need no state.
pub(crate) trait AnyModel: Sync {
    fn abilities(&self) -> Abilities;
    fn parameter_names(&self) -> Vec<String>;
    fn offsets(&self) -> Vec<Option<f64>>;
    fn safe_parameters(&self) -> Vec<f64>;
    fn check_domain(&self, theta: &[f64]) -> Result<(), Error>;
    fn log_prior(&self, theta: &[f64]) -> f64;
    fn observation_count(&self) -> Option<u64>;
    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)>;
    fn advice(&self) -> Option<String>;
    fn curve(&self) -> Option<&dyn Curve>;
    fn bounds(&self) -> Vec<RangeInclusive<f64>>;
    fn observed_statistics(&self) -> Vec<f64>;
    fn observed_log_density(&self, theta: &[f64]) -> f64;
    fn observed_order(&self) -> f64;
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, Error>;
    fn log_pseudo_likelihood(&self, theta: &[f64]) -> Result<f64, Error>;
    fn pseudo_likelihood_terms(&self) -> Option<u64>;
    fn likelihood_in_full(
        &self,
        theta: &[f64],
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Option<Expansion>, Error>;
    fn approximation(&self) -> Option<String>;
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, Error>;
    fn observed(&self) -> State<'_>;
    fn extreme_states(&self) -> Vec<(String, State<'_>)>;
    fn nuclei(
        &self,
        theta: &[f64],
        effort: f64,
        must_stop: &dyn Fn() -> bool,
        rng: &mut Stream,
    ) -> Result<Option<Vec<Nucleus<State<'_>>>>, Error>;
    fn taper(&self, r: f64) -> Result<QuadraticPotential, Error>;
}

/// The ways to move a whole state.
pub(crate) enum Update<'a> {
    Sweep,
    /// A sweep that adds its control variates to these.
    Controlled(&'a mut [f64]),
    /// A sweep under a potential, with room for the statistics.
    Biased(&'a mut dyn Potential, &'a mut [f64]),
    /// A sweep of the part that was not observed.
    Unobserved,
    Perfect,
}

/// A state with its model.
pub(crate) trait AnyState<'a>: Send + Sync {
    fn duplicate(&self) -> State<'a>;
    /// The same state for a shorter time, which a trait object does not become by itself.
    fn shortened<'s>(self: Box<Self>) -> State<'s>
    where
        'a: 's;
    fn complement(&self) -> Option<State<'a>>;
    fn return_to_data(&mut self);
    fn log_density(&self, theta: &[f64]) -> f64;
    fn statistics(&self, statistics: &mut [f64]);
    /// The model's order parameter, or 0 if it has none.
    fn order(&self) -> f64;
    fn update(&mut self, how: Update<'_>, theta: &[f64], rng: &mut Stream) -> Result<Step, Error>;
    fn local_moves(&mut self, theta: &[f64]) -> Result<Box<dyn AnyMoves + '_>, Error>;
    fn describe(&self) -> Option<String>;
    /// In sweeps at the data. It is 1 unless the model knows better.
    fn sweep_cost(&self) -> f64;
    fn reference_path(&self, theta: &[f64]) -> Option<Box<dyn ReferencePath + 'a>>;
    /// Visits the model that is confined around this state, if there is one, with its constraint.
    fn with_confined(&self, visit: &mut dyn FnMut(String, &dyn AnyModel));
}

pub(crate) type State<'a> = Box<dyn AnyState<'a> + 'a>;

impl Clone for State<'_> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

/// A model's local moves, with the state that they change.
pub(crate) trait AnyMoves {
    fn propose(&mut self, rng: &mut Stream) -> Result<Candidate<Shift>, Error>;
    fn commit(&mut self, shift: Shift);
}

/// Any model as an [`AnyModel`].
pub(crate) struct Erased<'a, M: ?Sized>(pub(crate) &'a M);

/// A state of any model as an [`AnyState`].
pub(crate) struct Bound<'a, M: Model + ?Sized> {
    pub(crate) model: &'a M,
    pub(crate) state: M::State,
}

struct BoundMoves<'a, S> {
    moves: BoxedMoves<'a, S>,
    state: &'a mut S,
}

fn boxed<M: Model + ?Sized>(model: &M, state: M::State) -> State<'_> {
    Box::new(Bound { model, state })
}

impl<M: Model + ?Sized> AnyModel for Erased<'_, M> {
    fn abilities(&self) -> Abilities {
        let pseudo = self.0.as_pseudo_likelihood();
        Abilities {
            is_family: self.0.as_exponential_family().is_some(),
            has_pseudo_likelihood: pseudo.is_some(),
            is_independent: pseudo.is_some_and(|own| own.is_likelihood() || own.is_independent()),
            needs_correction: pseudo
                .is_some_and(|own| own.is_independent() && !own.is_likelihood()),
            has_perfect_draws: self.0.as_perfect_sampler().is_some(),
            is_partly_observed: self.0.as_partly_observed().is_some(),
            can_be_biased: can_be_biased(self.0),
            knows_phases: self.0.as_phases().is_some(),
            has_mirror_phases: self.0.has_mirror_phases(),
            exact_cost: self.0.as_exact_normalizer().map(|exact| exact.cost()),
            moves_per_sweep: self.0.as_local_moves().map(|moves| moves.moves_per_sweep().max(1)),
            control_count: self.0.as_control_variates().map_or(0, |model| model.control_count()),
        }
    }

    fn parameter_names(&self) -> Vec<String> {
        self.0.parameter_names()
    }

    fn offsets(&self) -> Vec<Option<f64>> {
        self.0.offsets()
    }

    fn safe_parameters(&self) -> Vec<f64> {
        self.0.safe_parameters()
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        self.0.check_domain(theta)
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        self.0.log_prior(theta)
    }

    fn observation_count(&self) -> Option<u64> {
        self.0.observation_count()
    }

    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        self.0.anchor(theta)
    }

    fn advice(&self) -> Option<String> {
        self.0.advice()
    }

    fn curve(&self) -> Option<&dyn Curve> {
        self.0.as_exponential_family()?.curve()
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        self.0.as_exponential_family().map_or(Vec::new(), |family| family.bounds())
    }

    fn observed_statistics(&self) -> Vec<f64> {
        self.0.as_exponential_family().map_or(Vec::new(), |family| family.observed_statistics())
    }

    fn observed_log_density(&self, theta: &[f64]) -> f64 {
        let own = self.0.log_density(self.0.observed(), theta);
        let Some(family) = self.0.as_exponential_family().filter(|own| own.curve().is_none())
        else {
            return own;
        };
        // The data may be target statistics, which no state need have.
        let (targets, mut statistics) = (family.observed_statistics(), vec![0.0; theta.len()]);
        if targets.len() != theta.len() {
            return own;
        }
        family.statistics(self.0.observed(), &mut statistics);
        own + dot(theta, &crate::numeric::matrix::difference(&targets, &statistics))
    }

    fn observed_order(&self) -> f64 {
        self.0.as_local_moves().map_or(0.0, |moves| moves.order(self.0.observed()))
    }

    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, Error> {
        self.0.as_pseudo_likelihood().ok_or(LACKING)?.pseudo_likelihood(theta)
    }

    fn log_pseudo_likelihood(&self, theta: &[f64]) -> Result<f64, Error> {
        self.0.as_pseudo_likelihood().ok_or(LACKING)?.log_pseudo_likelihood(theta)
    }

    fn pseudo_likelihood_terms(&self) -> Option<u64> {
        self.0.as_pseudo_likelihood()?.factor_count()
    }

    fn likelihood_in_full(
        &self,
        theta: &[f64],
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Option<Expansion>, Error> {
        self.0.as_pseudo_likelihood().ok_or(LACKING)?.likelihood_in_full(theta, must_stop)
    }

    fn approximation(&self) -> Option<String> {
        self.0.as_pseudo_likelihood()?.approximation()
    }

    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, Error> {
        self.0.as_exact_normalizer().ok_or(LACKING)?.log_normalizer(theta)
    }

    fn observed(&self) -> State<'_> {
        boxed(self.0, self.0.observed().clone())
    }

    fn extreme_states(&self) -> Vec<(String, State<'_>)> {
        let mut states = Vec::new();
        for (words, state) in self.0.extreme_states() {
            states.push((words, boxed(self.0, state)));
        }
        states
    }

    fn nuclei(
        &self,
        theta: &[f64],
        effort: f64,
        must_stop: &dyn Fn() -> bool,
        rng: &mut Stream,
    ) -> Result<Option<Vec<Nucleus<State<'_>>>>, Error> {
        let Some(phases) = self.0.as_phases() else { return Ok(None) };
        let mut nuclei = Vec::new();
        for Nucleus { description, statistics, state, log_mass, headroom, .. } in
            phases.nuclei(theta, effort, must_stop, rng)?
        {
            let mut nucleus =
                Nucleus::new(description, statistics, log_mass).with_headroom(headroom);
            nucleus.state = state.map(|state| boxed(self.0, state));
            nuclei.push(nucleus);
        }
        Ok(Some(nuclei))
    }

    fn taper(&self, r: f64) -> Result<QuadraticPotential, Error> {
        QuadraticPotential::taper(self.0, r)
    }
}

impl<'a, M: Model + ?Sized> AnyState<'a> for Bound<'a, M> {
    fn duplicate(&self) -> State<'a> {
        boxed(self.model, self.state.clone())
    }

    fn shortened<'s>(self: Box<Self>) -> State<'s>
    where
        'a: 's,
    {
        boxed(self.model, self.state)
    }

    fn complement(&self) -> Option<State<'a>> {
        Some(boxed(self.model, self.model.complement(&self.state)?))
    }

    fn return_to_data(&mut self) {
        self.state.clone_from(self.model.observed());
    }

    fn log_density(&self, theta: &[f64]) -> f64 {
        self.model.log_density(&self.state, theta)
    }

    fn statistics(&self, statistics: &mut [f64]) {
        if let Some(family) = self.model.as_exponential_family() {
            family.statistics(&self.state, statistics);
        }
    }

    fn order(&self) -> f64 {
        self.model.as_local_moves().map_or(0.0, |moves| moves.order(&self.state))
    }

    fn update(&mut self, how: Update<'_>, theta: &[f64], rng: &mut Stream) -> Result<Step, Error> {
        let (model, state) = (self.model, &mut self.state);
        match how {
            Update::Sweep => model.advance(state, theta, rng),
            Update::Controlled(controls) => model
                .as_control_variates()
                .ok_or(LACKING)?
                .advance_controlled(state, theta, rng, controls),
            Update::Biased(potential, room) => {
                advance_biased(model, state, theta, (potential, room), rng)
            }
            Update::Unobserved => {
                model.as_partly_observed().ok_or(LACKING)?.advance_unobserved(state, theta, rng)
            }
            Update::Perfect => model.as_perfect_sampler().ok_or(LACKING)?.draw(state, theta, rng),
        }
    }

    fn local_moves(&mut self, theta: &[f64]) -> Result<Box<dyn AnyMoves + '_>, Error> {
        let moves = self.model.as_local_moves().ok_or(LACKING)?.local_moves(theta)?;
        Ok(Box::new(BoundMoves { moves, state: &mut self.state }))
    }

    fn describe(&self) -> Option<String> {
        Some(self.model.as_phases()?.describe(&self.state))
    }

    fn sweep_cost(&self) -> f64 {
        self.model.as_phases().map_or(1.0, |phases| phases.sweep_cost(&self.state))
    }

    fn reference_path(&self, theta: &[f64]) -> Option<Box<dyn ReferencePath + 'a>> {
        self.model.as_phases()?.reference_path(&self.state, theta)
    }

    fn with_confined(&self, visit: &mut dyn FnMut(String, &dyn AnyModel)) {
        if let Some((words, model)) =
            self.model.as_phases().and_then(|own| own.confined(&self.state))
        {
            visit(words, &Erased(&*model));
        }
    }
}

impl<S> AnyMoves for BoundMoves<'_, S> {
    fn propose(&mut self, rng: &mut Stream) -> Result<Candidate<Shift>, Error> {
        self.moves.propose(self.state, rng)
    }

    fn commit(&mut self, shift: Shift) {
        self.moves.commit(self.state, shift);
    }
}
