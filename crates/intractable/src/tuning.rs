//! Every tuning constant, with its source or its reason.
//!
//! None of them changes what a method converges to, apart from the lengths of the [auxiliary] chains. They
//! set how much work it does, and how soon it gives up. Lengths of runs are in *effective draws*, and times in
//! autocorrelation times, so that they suit fast and slow chains alike. The calibration tests check the errors
//! that result. Tolerances for rounding stand with the arithmetic that needs them.

/// The default Monte Carlo errors.
pub(crate) mod precision {
    /// As a share of the standard error. It adds 0.03 percent to the total error, and takes 1,600 effective draws.
    pub(crate) const ESTIMATE: f64 = 0.025;
    /// As a share of the posterior standard deviation. Its 625 effective draws are above the 400 that R-hat
    /// needs (Vehtari and others 2021).
    pub(crate) const POSTERIOR: f64 = 0.04;
    /// That of a log-likelihood, as a multiple of the precision. By default it is a tenth of a unit of AIC.
    pub(crate) const LOG_LIKELIHOOD: f64 = 2.0;
    /// The same for a log evidence. By default a Bayes factor is then good to 7 percent.
    pub(crate) const LOG_EVIDENCE: f64 = 1.25;
}

/// The limit on work of a run without a time limit, for each effective draw that it asks for.
pub(crate) mod budget {
    /// Updates of one part of a state. That is about a minute at the default precision.
    pub(crate) const WORK_PER_DRAW: f64 = 1e6;
    /// So that a large model that mixes well is never cut short, however costly its sweeps.
    pub(crate) const LEAST_SWEEPS_PER_DRAW: f64 = 100.0;
    /// So that a tiny model that never mixes ends within seconds.
    pub(crate) const MOST_SWEEPS_PER_DRAW: f64 = 5e3;
    /// A run is paid for at least this many draws, since its first stages do not shrink with the precision.
    pub(crate) const LEAST_DRAWS: f64 = 400.0;
    /// The share that a task may take whose result is not the answer, such as the local solution of a degenerate
    /// model. Several of them leave most of the budget.
    pub(crate) const SIDE_SHARE: f64 = 1.0 / 16.0;
    /// That of each further start of the shapes, after the first has failed.
    pub(crate) const RESTART_SHARE: f64 = 2.0 * SIDE_SHARE;
    /// The sweeps at the data that a look at another phase may cost, however large the model.
    pub(crate) const SIDE_SWEEPS: f64 = 3200.0;
    /// A share is of at least this many sweeps, so that even that one allows an approach and a first round.
    pub(crate) const LEAST_SHARED_SWEEPS: f64 = 6400.0;
    /// No part of the budget is raised beyond this many for that reason. They take minutes in the largest networks.
    pub(crate) const MOST_PARTIAL_SWEEPS: f64 = 800.0;
    /// Unless they are within this many updates, which take about a minute.
    pub(crate) const MOST_PARTIAL_WORK: f64 = 2e9;
    /// A random walk's steps for each effective draw and each parameter (Gelman, Roberts and Gilks 1996).
    pub(crate) const WALK_STEPS: f64 = 3.0;
}

/// The length of any run of the chains.
pub(crate) mod runs {
    /// The autocorrelation time, in sweeps, until one is measured. It is that of a weakly dependent model.
    pub(crate) const FIRST_TIME: f64 = 3.0;
    /// The draws kept for each autocorrelation time. If correlations fall geometrically, thinning to 4 adds 2
    /// percent to the variance.
    pub(crate) const DRAWS_PER_TIME: f64 = 4.0;
    /// A chain must be many times as long as the time that it is to measure.
    pub(crate) const LEAST_TIMES: f64 = 12.0;
    /// The fewest draws of a chain. Each half must hold a few pairs of lags.
    pub(crate) const LEAST_DRAWS: f64 = 16.0;
    /// The most that one run may raise the time by. Chains that have not met yet overstate it without bound.
    pub(crate) const MOST_TIME_GROWTH: f64 = 4.0;
    /// A measured time up to this multiple of the assumed one is within the noise of a short run.
    pub(crate) const TIME_SLACK: f64 = 1.5;
}

/// The divergence guard. A wrong guess costs time and not correctness, since it widens unless a second phase
/// is found.
pub(crate) mod guard {
    /// Up to these log odds for the mirror image of the data, a ninth of the draws are still in the data's phase.
    pub(crate) const MIRROR_LOG_ODDS: f64 = 2.0;
    /// Its least radius, in typical changes of one sweep. An autocorrelation time of 50 spreads the draws over a
    /// quarter of that.
    pub(crate) const NOISES: f64 = 20.0;
    /// The same in distances of the safe parameter's draws from the data, which a retreat must be able to reach.
    pub(crate) const SCALES: f64 = 3.0;
    /// The same in median distances of draws from their mean. For one normal statistic it is 8 standard deviations.
    pub(crate) const SPREADS: f64 = 12.0;
    /// Each widening suits chains that are 16 times as slow.
    pub(crate) const WIDENING: f64 = 4.0;
    /// Chains that are slower still could not reach a precision within the budget.
    pub(crate) const MOST_WIDENINGS: usize = 2;
}

/// The potential that holds chains at the data.
pub(crate) mod hold {
    /// The variance that it allows, in responses of one sweep. It bounds the autocorrelation time at twice as many
    /// sweeps, and hardly touches a model whose time is a few.
    pub(crate) const SWEEPS: f64 = 20.0;
    /// Each weakening doubles the reach of the chains.
    pub(crate) const WEAKENING: f64 = 4.0;
    /// Beyond this it bounds the time only at 640 sweeps, which would take most of a budget.
    pub(crate) const MOST_WEAKENING: f64 = 16.0;
    /// Stiffer still, it would refuse most single moves.
    pub(crate) const LEAST_WEAKENING: f64 = 1.0 / 16.0;
    /// Twice the autocorrelation time that the gentle hold allows on a peak.
    pub(crate) const SUSPECT_TIME: f64 = 4.0 * SWEEPS;
    /// The batches that may be added to measure a variance, each twice as long. They show an excess of a fifth.
    pub(crate) const MOST_SHARPENINGS: i32 = 5;
    /// The share of the budget that they may take. Where they are made, nothing else is likely to decide.
    pub(crate) const SHARPENING_SHARE: f64 = 0.5;
    /// The share of the budget for a long approach, and again for the first held solution. Other phases are then
    /// looked for anyway.
    pub(crate) const FIRST_SHARE: f64 = 0.25;
    /// The errors by which a variance must pass its limit to show a valley. A false alarm is a false diagnosis.
    pub(crate) const VALLEY_ERRORS: f64 = 4.0;
    /// Those by which it must fall short to show a peak. A false one only costs a free round.
    pub(crate) const PEAK_ERRORS: f64 = 1.0;
    /// The standard deviations by which chains must end further off than they began, to have broken loose. A trusted
    /// step of the parameter moves them by about 1.
    pub(crate) const BREAKING_STRAIN: f64 = 4.0;
    /// The share of its usual work that a survey gets where a valley has decided, and it only says what lies beside.
    pub(crate) const VALLEY_DILIGENCE: f64 = 0.25;
    /// The share of the budget for the tapered fit that a degenerate one offers, which is then the usable answer.
    pub(crate) const TAPERED_SHARE: f64 = 0.75;
    /// The budgets that a tapered fit gets when it is asked for. It has one phase, so patience is all that it needs.
    pub(crate) const TAPERED_BUDGETS: f64 = 4.0;
    /// The default `r` of a tapered model (Blackburn and Handcock 2023).
    pub(crate) const TAPER: f64 = 2.0;
}

/// The survey of other phases.
pub(crate) mod survey {
    /// The search for nuclei may take this share of the sweeps that the run has taken.
    pub(crate) const EFFORT: f64 = 0.05;
    /// At least these sweeps, which build some tens of networks.
    pub(crate) const LEAST_EFFORT: f64 = 100.0;
    /// And at least these updates, some milliseconds, which build every extreme of a small model.
    pub(crate) const LEAST_WORK: f64 = 2e5;
    /// The sweeps in which a chain leaves its nucleus for the phase around that.
    pub(crate) const FIRST_SWEEPS: usize = 12;
    /// Those after which it can be told whether that phase has been weighed already.
    pub(crate) const SWEEPS_TO_RECOGNIZE: usize = 4 * FIRST_SWEEPS;
    /// It then has the same orders, and scores that differ by less than this share of their distance from home.
    pub(crate) const SAME_PHASE: f64 = 0.05;
    /// Those that must be affordable for a phase to be weighed: a short trial and a few knots.
    pub(crate) const SWEEPS_TO_WEIGH: f64 = 100.0;
    /// The same where the bound has decided already, and a chain only describes the phase better.
    pub(crate) const SWEEPS_IF_PROVED: f64 = 1000.0;
}

/// The log mass of a phase, along its path.
pub(crate) mod mass {
    /// The sweeps of the first look at each end, which settles most comparisons.
    pub(crate) const GLANCE_SWEEPS: usize = 9;
    /// Those of a new knot.
    pub(crate) const FIRST_SWEEPS: usize = 48;
    /// A knot of this many is not lengthened again.
    pub(crate) const MOST_SWEEPS: usize = 3000;
    /// The least effective size that a run can measure of itself.
    pub(crate) const LEAST_SIZE: f64 = 5.0;
    /// Failing that, the least autocorrelation time that is assumed at the end of the path.
    pub(crate) const LEAST_TIME: f64 = 4.0;
    /// The share of a side task that one path may take.
    pub(crate) const SHARE: f64 = 0.5;
    /// The errors that are added to each bound.
    pub(crate) const ERRORS: f64 = 3.0;
    /// A rise of this many times what the variances explain is a jump. They are good to a factor of 2 or so.
    pub(crate) const JUMP: f64 = 4.0;
    /// With fewer, a jump could hide in a wide interval.
    pub(crate) const LEAST_KNOTS: usize = 9;
    /// The trapezoid rule's error is then a thousandth of the whole rise, or less.
    pub(crate) const MOST_KNOTS: usize = 40;
    /// A rise within this width is a jump, and is not followed further.
    pub(crate) const LEAST_WIDTH: f64 = 1e-3;
    /// The gap between the Riemann sums at which the trapezoid rule is good to well under 1.
    pub(crate) const RESOLVED_WIDTH: f64 = 8.0;
    /// The Monte Carlo error of each of two masses whose difference is good to about 1.
    pub(crate) const RESOLVED_ERROR: f64 = 0.7;
    /// A run that would narrow the bounds by less is not made.
    pub(crate) const LEAST_GAIN: f64 = 0.02;
}

/// Pulling chains from home to another phase.
pub(crate) mod pulling {
    /// Of the hold, beside home's own. It then outweighs any valley that is no steeper than home is narrow.
    pub(crate) const STIFFNESS: f64 = 4.0;
    /// The sweeps in which chains settle under it.
    pub(crate) const WARM_UP: usize = 50;
    /// Over 30 standard deviations of home, a pull this slow wastes about 1 of log odds.
    pub(crate) const MOST_SWEEPS: usize = 8000;
    /// The errors that are taken from the bound. The wasted work is a margin too.
    pub(crate) const ERRORS: f64 = 2.0;
}

/// The pilot run.
pub(crate) mod pilot {
    /// Without a pseudo-likelihood, each chain's sweeps. The first quarter is left out.
    pub(crate) const SWEEPS: usize = 16;
    /// Further sweeps over all chains, since a covariance needs several draws for each dimension.
    pub(crate) const SWEEPS_PER_PARAMETER: usize = 8;
    /// The share of its curvature by which a pseudo-likelihood without a maximum is penalized. That keeps the
    /// start within a few units of log-odds.
    pub(crate) const PENALTY: f64 = 0.05;
    /// The longest score that the approach steps on in full, in typical changes of one sweep. It spares nearly
    /// all ordinary ones.
    pub(crate) const LONGEST_NOISES: f64 = 2.0;
    /// The same in distances of the safe parameter's draws, so that a large model needs no more steps than a
    /// small one.
    pub(crate) const LONGEST_SCALES: f64 = 0.25;
}

/// The approach to the estimate. Score and parameter form a damped oscillator, with the stiffness `GAIN` and
/// the friction `PULL`.
pub(crate) mod approach {
    /// The part of a Newton step that is kept.
    pub(crate) const GAIN: f64 = 0.12;
    /// The part that is applied to the next sweep only. The loop stays stable if the true response is four times
    /// the assumed one.
    pub(crate) const PULL: f64 = 0.35;
    /// The variance that the hold allows, in responses of one sweep. It then pulls as `PULL` would, but within the
    /// sweep, which is stable whatever the true response.
    pub(crate) const HOLD_SWEEPS: f64 = 4.0;
    /// The least to which that is halved. The parameter then still moves a sixteenth of the way in a sweep.
    pub(crate) const LEAST_HOLD_SWEEPS: f64 = 0.5;
    /// The mean score, in standard deviations of the response for each direction, that is well beyond the hold's noise.
    pub(crate) const STRAINED: f64 = 2.0;
    /// What is left to `PULL` under a hold.
    pub(crate) const HELD_PULL: f64 = 0.1;
    /// The sweeps of each epoch. The first spans the time that the oscillation takes to die down, and later ones
    /// average more noise away.
    pub(crate) const EPOCHS: [f64; 12] =
        [12.0, 12.0, 12.0, 24.0, 24.0, 48.0, 48.0, 96.0, 96.0, 192.0, 384.0, 768.0];
    /// The starts that are tried in turn: the share of the way from the safe parameter to the pilot's, and the
    /// factor on the gain.
    pub(crate) const RETREATS: [(f64, f64); 4] =
        [(1.0, 1.0), (0.75, 0.5), (0.5, 0.25), (0.0, 0.25)];
    /// It ends within this many standard deviations in each direction, which a first round can reach from.
    pub(crate) const SETTLED: f64 = 0.5;
    /// Beyond this many times that, one chain can steer alone. Its own noise is twice that of four.
    pub(crate) const FAR: f64 = 3.0;
    /// The most weight that a newly measured response gets, so that the blend stays positive definite.
    pub(crate) const MOST_TRUST: f64 = 0.8;
    /// The sweeps for each parameter at which it gets half of that.
    pub(crate) const DRAWS_PER_PARAMETER: f64 = 4.0;
}

/// How far the importance-sampled likelihood is climbed.
pub(crate) mod trust {
    /// The share of Kish's size that the weights must keep. For normal statistics it is reached after 1.2
    /// standard errors.
    pub(crate) const LEAST_EFFICIENCY: f64 = 0.25;
    /// For multicanonical draws, about the same distance: in standard errors given the order.
    pub(crate) const WITHIN_BINS: f64 = 1.0;
    /// The most that the spread of the statistics along a step may shrink. A rare count then falls by e² a round.
    pub(crate) const MOST_FADING: f64 = 3.0;
    /// A step at the edge of the trusted region that gains less is not worth another.
    pub(crate) const LEAST_GAIN: f64 = 0.02;
    /// The gain of the last step. That step is 0.0014 standard errors long, and its error about the square of that.
    pub(crate) const ARRIVAL_GAIN: f64 = 1e-6;
    /// Newton's method takes a handful. The rest are for the kink between two phases.
    pub(crate) const MOST_STEPS: usize = 30;
}

/// Rounds of importance sampling.
pub(crate) mod rounds {
    /// The effective draws of the smallest round, which place the maximum to a sixth of a standard error.
    pub(crate) const PILOT_DRAWS: f64 = 40.0;
    /// Further ones, which keep a large covariance well conditioned.
    pub(crate) const PILOT_DRAWS_PER_PARAMETER: f64 = 4.0;
    /// The warm-up of a round. One autocorrelation time leaves e⁻² of a displacement.
    pub(crate) const WARM_UP: f64 = 1.0;
    /// What is added after a move of a standard error or more, which leaves 0.002 of it.
    pub(crate) const WARM_UP_PER_MOVE: f64 = 2.0;
    /// The share of the goal that an estimate must be worth before a round can confirm it.
    pub(crate) const TESTED_SHARE: f64 = 1.0 / 3.0;
    /// The share that the rounds before that test aim at. Twice the least, it is seldom missed.
    pub(crate) const FIRST_SHARE: f64 = 0.65;
    /// The least share of a round that confirms. It detects a bias of about six times the precision.
    pub(crate) const CONFIRMING_SHARE: f64 = 0.25;
    /// The least share of a round after that, which is about the noise of a measured worth.
    pub(crate) const TOPPING_SHARE: f64 = 0.08;
    /// The chance that a round contradicts a correct estimate, which only costs another round.
    pub(crate) const FALSE_ALARM: f64 = 0.01;
    /// A z-score of this multiple of that limit, over 5, is no chance. The earlier draws are dropped.
    pub(crate) const REFUTING: f64 = 2.0;
    /// A round with less than this share of its planned effective size had less than that share of its warm-up,
    /// and is not kept.
    pub(crate) const TRANSIENT: f64 = 0.25;
    /// A run aims this much past what it seems to need, so that noise seldom calls for one more.
    pub(crate) const MARGIN: f64 = 1.1;
    /// The most draws that are added at once, for each that there is. Errors from fewer are too rough to plan on.
    pub(crate) const MOST_GROWTH: f64 = 3.0;
    /// The most that an effective draw of the slowest statistic counts for. By default that leaves 200, enough
    /// to show a slow part of the error.
    pub(crate) const MOST_WORTH: f64 = 8.0;
    /// The relative error of a standard error may be this many times the precision: 3 percent by default.
    pub(crate) const SE_SLACK: f64 = 1.2;
    /// Above this shape, importance sampling is unreliable (Vehtari and others 2024).
    pub(crate) const MOST_PARETO_K: f64 = 0.7;
    /// Up to this multiple of the typical weight, the largest one is a small share of any pool that is accepted.
    pub(crate) const ORDINARY_WEIGHT: f64 = 10.0;
    /// A round that moves less, in standard deviations, was held up by noise, so the next is twice as large.
    pub(crate) const LEAST_MOVE: f64 = 0.5;
    /// The largest round on the way to a maximum, in goals. A statistic that varies less often than that
    /// leaves under 0.001 of log-likelihood to gain, by default.
    pub(crate) const LARGEST_SEARCH: f64 = 4.0;
    /// The goals after which a curved likelihood counts as flat: its curvature is then under a thirtieth of the
    /// Fisher information.
    pub(crate) const FLAT_EFFORT: f64 = 32.0;
    /// The rounds without a maximum, each of which can cover about a standard error.
    pub(crate) const MOST_SETBACKS: usize = 60;
    /// The batches that are kept. Reweighting costs their number squared, and the one with least weight goes.
    pub(crate) const MOST_BATCHES: usize = 16;
    /// For a model that is no exponential family, the efficiency at which a batch is dropped: 0.7 standard errors
    /// from where it was drawn.
    pub(crate) const TAYLOR_EFFICIENCY: f64 = 0.6;
    /// An autocorrelation time, in sweeps, from which chains are better held, or a tiny model spanned.
    pub(crate) const SUSPECT_TIME: f64 = 40.0;
    /// The same for the distance from where the approach settled, in standard errors.
    pub(crate) const SUSPECT_DISTANCE: f64 = 15.0;
    /// The same for rounds without a maximum. From where the approach settled, one or two should reach it.
    pub(crate) const SUSPECT_SETBACKS: usize = 6;
    /// The attempts that a method makes before it asks why they fail. One may just have ended badly.
    pub(crate) const MOST_ATTEMPTS: usize = 3;
    /// The times that MCMLE halves its distance from the safe parameter, which brings any sane start close to it.
    pub(crate) const MOST_RETREATS: usize = 12;
}

/// Control variates.
pub(crate) mod control_variates {
    /// They make a sweep about a third dearer. Beyond this autocorrelation time, the limit on a draw's
    /// [worth](super::rounds::MOST_WORTH) leaves them nothing to gain.
    pub(crate) const MOST_TIME: f64 = 1.5 * super::rounds::MOST_WORTH;
    /// Only a large model's statistics are regular enough to be regressed on them in a short run.
    pub(crate) const LEAST_OBSERVATIONS: u64 = 2000;
    /// With that many, the noise of the slopes adds about a seventh to the residual variance.
    pub(crate) const LEAST_DRAWS_PER_REGRESSOR: usize = 8;
    /// The least factor by which the sum of earlier steps fades, so that it differs from the last step alone.
    pub(crate) const LEAST_MEMORY: f64 = 0.2;
}

/// The profile likelihood of a shape. All but the last two are differences of log-likelihood.
pub(crate) mod profile {
    /// A value within this of the maximum is in the 95 percent likelihood-ratio interval.
    pub(crate) const SUPPORTED: f64 = 1.92;
    /// A prediction within this is measured. It leaves the quadratic an error of nearly as much again.
    pub(crate) const PLAUSIBLE: f64 = 3.5;
    /// Another maximum that seems higher by more is climbed. Less is lost in the rounding of an AIC.
    pub(crate) const TIE: f64 = 0.01;
    /// After draws at both, a lead below this is within the Monte Carlo error of a log-likelihood.
    pub(crate) const LAST_TIE: f64 = 0.1;
    /// Enough to go to a rival maximum and back, and once more.
    pub(crate) const MOST_COMPARISONS: usize = 4;
    /// Of the objective in one climb with free shapes: a hundred steps, each with a climb of twenty for the rest.
    pub(crate) const MOST_EVALUATIONS: usize = 2000;
    /// Where a fit starts again if it fails at its first shapes, as shares of the way through their trial values.
    /// The middle ones are the mildest: for a decay, 0.25 and 0.
    pub(crate) const OTHER_STARTS: [f64; 2] = [0.5, 0.4];
}

/// Exact likelihoods.
pub(crate) mod exact {
    /// A default method spends at most about half a second on constants, which is what a simulation would take.
    pub(crate) const MOST_NANOSECONDS: f64 = 5e8;
    /// The steps that Newton's method is expected to take.
    pub(crate) const NEWTON_STEPS: usize = 5;
    /// The steps that a posterior is expected to take, for each effective draw.
    pub(crate) const STEPS_PER_DRAW: f64 = 8.0;
    /// The width of a difference, in standard errors. Rounding and truncation then each cost about 1e-5 of one.
    pub(crate) const DIFFERENCE_WIDTH: f64 = 0.005;
    /// The first stand-in for an infinite coefficient. At that, a count of 1 already has no probability.
    pub(crate) const FIRST_STAND_IN: f64 = 100.0;
    /// The short runs that fit the proposal to a posterior. Each widens a Gaussian picture into the true tails.
    pub(crate) const SKETCHES: usize = 3;
    /// A sampled likelihood is corrected until that gains less. The step was then within a standard error, over which
    /// a quadratic correction holds.
    pub(crate) const LAST_GAIN: f64 = 0.5;
    /// Each is a pass over all the data, and at least as good as a Newton step.
    pub(crate) const MOST_CORRECTIONS: usize = 20;
    /// The updates that a step of a posterior is charged.
    pub(crate) const STEP_COST: f64 = 100.0;
}

/// The search for a state beyond the data.
pub(crate) mod existence {
    /// Each chain's sweeps at the safe parameter, within which any statistic that can vary is expected to.
    pub(crate) const FIRST_SWEEPS: usize = 50;
    /// Further ones, so that the states span every direction.
    pub(crate) const FIRST_SWEEPS_PER_PARAMETER: usize = 4;
    /// The ratio of two rungs of the annealing ladder.
    pub(crate) const RUNG_RATIO: f64 = 1.5;
    /// Its powers. They run from half a standard error, where chains are free, to 200, where they are frozen.
    pub(crate) const RUNGS: std::ops::Range<i32> = -2..14;
    /// A few autocorrelation times of a free chain.
    pub(crate) const SWEEPS_PER_RUNG: usize = 10;
    /// Twice up the ladder and twice down.
    pub(crate) const PASSES: usize = 4;
    /// The standard deviations by which a state must pass the data. The direction is known no better.
    pub(crate) const BEYOND: f64 = 1e-3;
    /// Each search that finds a state turns the direction. After these, the fit itself decides.
    pub(crate) const MOST_SEARCHES: usize = 30;
}

/// The probe for a second phase.
pub(crate) mod probe {
    /// The effective draws that show where home is. They fix its quartiles to a fifth of a standard deviation.
    pub(crate) const HOME_DRAWS: f64 = 40.0;
    /// The chains are near home already.
    pub(crate) const HOME_WARM_UP: f64 = 2.0;
    /// Home reaches this many interquartile ranges beyond the quartiles: 3.4 standard deviations from the mean.
    pub(crate) const HOME_MARGIN: f64 = 2.0;
    /// The times within which a chain must come home. Within one phase, it is there after the log of its distance.
    pub(crate) const PATIENCE: f64 = 100.0;
    /// The same for one of several trials, or where chains have left the data already. Far sweeps are dear.
    pub(crate) const SHORT_PATIENCE: f64 = 25.0;
    /// The trials of a model whose phases can be spanned. Half of them must stay away.
    pub(crate) const TRIALS: usize = 4;
    /// A chain whose distance falls below this share in a quarter of its time is still on its way.
    pub(crate) const NEARING: f64 = 0.9;
    /// Such a chain gets up to this multiple of its time.
    pub(crate) const MOST_EXTENSION: usize = 8;
    /// A phase is negligible if it moves no estimate by more than this share of the Monte Carlo error.
    pub(crate) const NEGLIGIBLE_SHIFT: f64 = 0.1;
    /// The log of a share of the mass that no statistic could show in double precision.
    pub(crate) const NEGLIGIBLE: f64 = -40.0;
    /// The median steps by which the order may stray at home. With a time of 4 sweeps, that is 11 standard deviations.
    pub(crate) const MOST_STEPS: f64 = 18.0;
    /// The shares of the way from the safe parameter at which chains that left the data are tried again. They are
    /// closest where the loop of hysteresis is likeliest to end.
    pub(crate) const RETREATS: [f64; 7] = [1.0, 0.95, 0.9, 0.8, 0.6, 0.4, 0.2];
    /// The warm-up of such chains, which have far to go from the data.
    pub(crate) const SETTLING_WARM_UP: f64 = 8.0;
    /// The longest autocorrelation time, in sweeps, that is waited for. A fit would need 800,000 sweeps with it.
    pub(crate) const MOST_SETTLING_TIME: f64 = 500.0;
    /// The sweeps in which a chain that has left the data is expected to arrive somewhere.
    pub(crate) const ESCAPE_SWEEPS: usize = 1000;
}

/// Multicanonical sampling. Weights and masses are logs.
pub(crate) mod multicanonical {
    /// The share of the budget within which it must be expected to end, unless the model is tiny.
    pub(crate) const SHARE: f64 = 0.25;
    /// The share that it may then take. Seeds differ by a factor of 2 or more.
    pub(crate) const MOST_SHARE: f64 = 0.5;
    /// The round trips that must fit into that share. Learning and locating take about as many as the estimate.
    pub(crate) const ROUND_TRIPS: f64 = 100.0;
    /// Up to this many moves a sweep, such as the dyads of 20 nodes, all orders are spanned in about a second.
    pub(crate) const TINY: usize = 200;
    /// The most by which a phase may weigh more than these draws give it, and still be among them.
    pub(crate) const AGREEMENT: f64 = 3.0;
    /// The first walls lie this many roots of that range from the data: 6 standard deviations of independent parts.
    pub(crate) const FIRST_REACH: f64 = 3.0;
    /// The mass then changes little within a bin, and each is visited often enough to be learned.
    pub(crate) const MOST_BINS: f64 = 150.0;
    /// The sweeps of a round trip, until one is measured.
    pub(crate) const FIRST_ROUND_TRIP: f64 = 16.0;
    /// The moves that share a gain of 1 at first, which fills the deepest valley within some round trips.
    pub(crate) const FIRST_BATCH: usize = 16;
    /// The same for weights that are nearly right.
    pub(crate) const RELEARNING_BATCH: usize = 256;
    /// How often in a round trip it is checked whether the chains have crossed.
    pub(crate) const LOOKS_PER_TRIP: f64 = 8.0;
    /// Learning ends when a crossing adds this much to the mean bin, which bounds the roughness of the weights.
    pub(crate) const LAST_GAIN_PER_BIN: f64 = 2.0;
    /// Chains that have not crossed after this much are held by a barrier that the order does not show. It would
    /// level the widest span under a coefficient of 15.
    pub(crate) const MOST_GAIN_PER_BIN: f64 = 2e4;
    /// The draws that are kept of a round trip: about one a bin.
    pub(crate) const DRAWS_PER_TRIP: f64 = 200.0;
    /// The draws that are left out after the weights have changed.
    pub(crate) const WARM_UP: usize = 10;
    /// The crossings with which one batch weighs the phases to within a factor of about 2.
    pub(crate) const BATCH_CROSSINGS: usize = 10;
    /// The round trips after which carried weights are judged. They should give each chain 4 crossings, and must give 1.
    pub(crate) const TRIAL_TRIPS: f64 = 2.0;
    /// The crossings of all batches. With fewer, the draws cannot show their own error.
    pub(crate) const LEAST_CROSSINGS: f64 = 80.0;
    /// The times that a batch is lengthened for crossings before the weights take the blame.
    pub(crate) const MOST_EXTENSIONS: usize = 8;
    /// The moves to the maximum, each of up to a standard error given the order.
    pub(crate) const MOST_MOVES: i32 = 40;
    /// How much longer each move's batch is. It doubles in five moves.
    pub(crate) const GROWTH_PER_MOVE: f64 = 1.15;
    /// A wall moves out unless the bin at it is this far below the peak: under 1 percent.
    pub(crate) const FADED: f64 = 5.0;
    /// An open end bin within this of the peak may hide a phase.
    pub(crate) const HEAVY: f64 = 2.0;
    /// The times that the range is widened for that. Each adds half.
    pub(crate) const MOST_WIDENINGS: usize = 3;
    /// A tail that only falls is merged from this far below the peak: a thousandth.
    pub(crate) const TAIL: f64 = 7.0;
    /// Any outer bin this far below is merged. No move within the trusted distance gives it mass.
    pub(crate) const GONE: f64 = 16.0;
    /// A rise of the weights by less is the noise of learning.
    pub(crate) const WEIGHT_NOISE: f64 = 1.0;
}

/// Other maxima of the likelihood of partly observed data.
pub(crate) mod rivals {
    /// The moves of all chains, which take about 0.2 seconds. They meet each shape of a network of 6 nodes dozens of times.
    pub(crate) const MOVES: usize = 3_000_000;
    /// The most moves a sweep at which those may meet every value of the statistics: the dyads of 7 nodes.
    pub(crate) const MOST_TALLIED: usize = 21;
    /// The completions from which it climbs: all those of five missing ties.
    pub(crate) const STARTS: usize = 32;
    /// The errors by which a rival must lead. They leave out the autocorrelation, which is about a sweep.
    pub(crate) const ERRORS: f64 = 4.0;
    /// So that a lead which would be lost in the rounding of an AIC does not count.
    pub(crate) const LEAST_ERROR: f64 = super::profile::LAST_TIE / ERRORS;
}

/// When a second phase is worth a warning.
pub(crate) mod valley {
    /// The least depth of a valley, in log mass: a factor of 2.
    pub(crate) const SHALLOWEST: f64 = 0.7;
    /// The same in Monte Carlo errors. Noise makes one so deep among 150 bins once in 200 times.
    pub(crate) const LEAST_ERRORS: f64 = 4.0;
    /// The least part of some statistic's variance, which changes a standard error by half a percent.
    pub(crate) const LEAST_INFLUENCE: f64 = 0.01;
}

/// Trajectory averaging.
pub(crate) mod averaging {
    /// The first gain for each effective draw, over the root of the dimension. Snijders (2002) advises 0.1 to 0.2.
    /// A trajectory's wandering biases its mean, the more so in many dimensions.
    pub(crate) const GAIN: f64 = 0.2;
    /// The least share by which the average grows. Each look costs a pass over all of it.
    pub(crate) const LEAST_GROWTH: f64 = 0.1;
    /// The most. Its error is rough while it is short.
    pub(crate) const MOST_GROWTH: f64 = 2.0;
    /// The most that a confirming simulation grows by for the sake of the standard errors.
    pub(crate) const MOST_CONFIRMING_GROWTH: f64 = 32.0;
    /// The times that one chain may leave the data. The first few may be due to the user's start.
    pub(crate) const MOST_DEPARTURES: usize = 10;
}

/// Snijders' (2002) algorithm. Lengths are in relaxation times: iterations times the first gain.
pub(crate) mod ssa {
    /// After the first subphase, e⁻⁴ of the start is left.
    pub(crate) const FIRST_SUBPHASE: f64 = 4.0;
    /// 2^(4/3), which makes the gain fall as the power 3/4 of the iterations (Snijders 2002).
    pub(crate) const SUBPHASE_GROWTH: f64 = 2.52;
    /// The first two subphases are left out of the average.
    pub(crate) const WARM_UP: f64 = 14.0;
    /// The log of a chance of the complement that no run would ever see taken.
    pub(crate) const HOPELESS: f64 = -100.0;
    /// Such offers in a row, after which no more complements are made. Each costs as much as a dense sweep.
    pub(crate) const MOST_HOPELESS: usize = 5;
}

/// Varying-truncation SAMCMC.
pub(crate) mod samcmc {
    /// The power by which the gain decays (Jin 2011).
    pub(crate) const GAIN_DECAY: f64 = 0.65;
    /// That of the longest step (Jin 2011).
    pub(crate) const LIMIT_DECAY: f64 = 0.575;
    /// The published iterations before they decay.
    pub(crate) const PUBLISHED_PLATEAU: f64 = 100.0;
    /// The published longest step.
    pub(crate) const PUBLISHED_LIMIT: f64 = 1000.0;
    /// The published half-widths of the first compact set, in the first parameter and in the others.
    pub(crate) const PUBLISHED_BOX: [f64; 2] = [4.0, 2.0];
    /// The iterations of a published run that are kept, which bounds its memory.
    pub(crate) const MOST_KEPT: u64 = 50_000;
    /// The times before the self-tuned gain decays: about one relaxation time.
    pub(crate) const PLATEAU: f64 = 4.0;
    /// The standard errors by which the first compact set passes a typical distance, the root of the dimension.
    pub(crate) const FIRST_RADIUS: f64 = 3.0;
    /// The iterations, times the first gain, that are left out after a start or a truncation.
    pub(crate) const WARM_UP: f64 = 12.0;
}

/// The path to the anchor of the log-likelihood.
pub(crate) mod path {
    /// The distance between rungs, in standard deviations. The geometric bridge loses little up to 1 (Meng and
    /// Wong 1996).
    pub(crate) const STRIDE: f64 = 0.8;
    /// A rung is put back if it turns out further off than this many strides. Steps grow by no more.
    pub(crate) const MOST_STRIDES: f64 = 3.0;
    /// The shortest step, as a share of the path. At a first-order transition no step is short enough.
    pub(crate) const LEAST_STEP: f64 = 1e-4;
    /// The longest, so that even a level path is looked at in between.
    pub(crate) const LONGEST_STEP: f64 = 0.25;
    /// The effective draws that place a rung, which give a spread to a tenth.
    pub(crate) const PLACING_DRAWS: f64 = 48.0;
    /// Those of the first pass, which give each rung's part in the error to a seventh.
    pub(crate) const FIRST_DRAWS: f64 = 100.0;
    /// It leaves 0.002 of the distance from the rung before.
    pub(crate) const WARM_UP: f64 = 3.0;
    /// The most that one pass multiplies a rung's draws by.
    pub(crate) const MOST_GROWTH: f64 = 40.0;
}

/// The probability of the face that infinite coefficients leave.
pub(crate) mod face {
    /// The share of draws on it at which the coefficients are high enough. It is measured best from a half on.
    pub(crate) const OFTEN: f64 = 0.5;
    /// The rise of a coefficient, as a share of a Newton step to the face. It halves a Poisson count.
    pub(crate) const RISE: f64 = 0.7;
    /// The most that a rise moves a statistic by, in standard deviations.
    pub(crate) const LARGEST_RISE: f64 = 3.0;
    /// Enough to come from 600 standard deviations away.
    pub(crate) const MOST_RISES: usize = 200;
    /// They give the share to within 0.07.
    pub(crate) const DRAWS_PER_RISE: f64 = 60.0;
    /// Long, since a rise is.
    pub(crate) const WARM_UP: f64 = 4.0;
    /// A measurement that lacks the precision is made anew, so it aims well past it.
    pub(crate) const MARGIN: f64 = 1.3;
}

/// Simulation at given parameters.
pub(crate) mod simulate {
    /// The sweeps of the first window of the warm-up. Each later one is as long as all before.
    pub(crate) const FIRST_WINDOW: usize = 16;
    /// The most draws that are kept of a window.
    pub(crate) const LONGEST_WINDOW: usize = 2048;
    /// The times between two draws, which leaves them a correlation of about 0.08.
    pub(crate) const SPACING: f64 = 1.25;
}

/// Locating a posterior.
pub(crate) mod locate {
    /// The first trust region, in the pilot's standard errors. It doubles with each step that it cuts short.
    pub(crate) const FIRST_RADIUS: f64 = 3.0;
    /// The log posterior that a step may lose. One from the mode to the mean of a skewed posterior loses about half
    /// of that.
    pub(crate) const LOSS_PER_PARAMETER: f64 = 2.0;
    /// The effective draws of a step, which give the likelihood's centre to a tenth of a standard error.
    pub(crate) const DRAWS: f64 = 100.0;
    /// Further ones, since the covariance shapes every later proposal.
    pub(crate) const DRAWS_PER_PARAMETER: f64 = 10.0;
    /// It leaves 0.002 of the last step.
    pub(crate) const WARM_UP: f64 = 3.0;
    /// The share of the pilot's variance that is added, which caps a step at 30 times the pilot's scale.
    pub(crate) const FIRST_GUESS: f64 = 1e-3;
    /// A step this short ends the search: in standard errors, and in those for each root of the dimension, which is
    /// the noise of the draws.
    pub(crate) const SETTLED: (f64, f64) = (0.5, 0.15);
    /// A longer step, in standard errors, is cut to the geometric mean of its length and this.
    pub(crate) const FULL_STEP: f64 = 3.0;
    /// Such steps come from thousands of standard errors away within these.
    pub(crate) const MOST_STEPS: usize = 100;
    /// After this many retreats in a row, a sixty-fourth of the last step is left.
    pub(crate) const DEPARTURES_PER_WIDENING: usize = 6;
    /// The draws of the picture, about four for each effective one.
    pub(crate) const PICTURE_DRAWS: usize = 1200;
    /// The steps in which its random walk adapts.
    pub(crate) const WARM_UP_PER_PARAMETER: usize = 1000;
    /// The most parameters whose covariance can be learned in those.
    pub(crate) const MOST_TO_LEARN: usize = 8;
}

/// When a posterior is precise.
pub(crate) mod posterior {
    /// The fewest draws of a chain on the parameters, for its R-hat and its tails.
    pub(crate) const LEAST_LENGTH: usize = 100;
    /// The least and the most by which such chains are multiplied. Each look costs all the diagnostics.
    pub(crate) const CHAIN_GROWTH: (f64, f64) = (1.15, 4.0);
    /// R-hat is about 1 + chains / effective size, so a coarse precision `p` allows `1 + 6 p²`.
    pub(crate) const RHAT_SLACK: f64 = 6.0;
    /// The shortfall of chains that have their precision and do not agree.
    pub(crate) const DISAGREEMENT: f64 = 1.3;
    /// The share of the squared error that an importance-sampled likelihood may have.
    pub(crate) const LIKELIHOOD_SHARE: f64 = 0.5;
    /// One over Kish's size may average this share of the precision. The log-likelihood's bias is half of that.
    pub(crate) const NOISE_PER_PRECISION: f64 = 1.0 / 3.0;
    /// The stretches of a chain in the jackknife. Four chains then give it 11 degrees of freedom.
    pub(crate) const GROUPS_PER_CHAIN: usize = 3;
    /// The likelihood aims this far past what it seems to need, since that error is rough.
    pub(crate) const LIKELIHOOD_MARGIN: f64 = 1.2;
    /// The least share by which it grows. Each growth costs a reweighting of all draws.
    pub(crate) const LEAST_LIKELIHOOD_GROWTH: f64 = 0.4;
    /// At the final draws it may fall short by this much, as long as the whole error is within the precision.
    pub(crate) const FINAL_SHORTFALL: f64 = 1.5;
    /// Chains from a checkpoint are taken up unless the likelihood under them falls short by twice that.
    pub(crate) const RESUMED_SHORTFALL: f64 = 2.0 * FINAL_SHORTFALL;
    /// The posterior draws at which the likelihood is judged.
    pub(crate) const ASSESSED_DRAWS: usize = 500;
    /// The updates that a step on that likelihood is charged for each stored draw. Weighing one takes about half an
    /// update, and the budget allows for a random walk's steps, which independence proposals should not need.
    pub(crate) const COST_PER_DRAW: f64 = 0.5 * super::budget::WALK_STEPS;
}

/// The independence sampler.
pub(crate) mod independence {
    /// The factor in a variance from one sketch to the next that is no longer noise.
    pub(crate) const SKETCH_GROWTH: f64 = 2.0;
    /// Enough for a picture that was a hundred times too narrow.
    pub(crate) const MOST_SKETCHES: usize = 12;

    /// One step in these is a random walk's.
    pub(crate) const STEPS_PER_WALK: u32 = 5;
    /// One in these of the others goes only a part of the way.
    pub(crate) const STEPS_PER_PARTIAL: u32 = 3;
    /// It leaves half the misfit of the t.
    pub(crate) const PARTIAL_CORRELATION: f64 = 0.7;
    /// The variance of a walk's step, times the dimension, in posterior variances. It is shorter than the best for a
    /// Gaussian, since it serves where the posterior is none.
    pub(crate) const WALK_SCALE: f64 = 2.0;
    /// Chains start in the posterior, and forget that at their first independent draw. Checkpoints depend on this.
    pub(crate) const WARM_UP: usize = 20;
    /// The draws of a short run, enough for a mean and a covariance.
    pub(crate) const SKETCH_DRAWS: usize = 400;
    /// Further ones, since acceptance falls with the dimension.
    pub(crate) const SKETCH_DRAWS_PER_PARAMETER: usize = 60;
    /// The effective draws of a precise picture. With `d` parameters, its noise gives the log weights a variance of `d / 120`.
    pub(crate) const PORTRAIT_DRAWS_PER_PARAMETER: f64 = 30.0;
    /// The autocorrelation time up to which those are made.
    pub(crate) const MOST_PORTRAIT_TIME: f64 = 50.0;
}

/// The multistate posterior.
pub(crate) mod multistate {
    /// The draws that cover a posterior grow by about 1.6 times with each parameter.
    pub(crate) const MOST_PARAMETERS: usize = 10;
    /// A checkpoint holds every statistic of every draw, and a curved model can have very many.
    pub(crate) const MOST_STATISTICS: usize = 3000;
    /// The components of each growth. Checkpoints depend on this and the next.
    pub(crate) const COMPONENTS: usize = 4;
    /// Further ones: somewhat more than one on each side of every axis.
    pub(crate) const COMPONENTS_PER_PARAMETER: usize = 3;
    /// Reweighting costs their number squared, and beyond these it costs more than the draws.
    pub(crate) const MOST_COMPONENTS: usize = 400;
    /// The first picture is a Gaussian, whose tails may lie where chains leave the data, so it is shrunk.
    pub(crate) const FIRST_REACH: f64 = 0.7;
    /// Components nearer to the centre than this share add nothing to the tails.
    pub(crate) const LEAST_REACH: f64 = 0.1;
    /// Every stored draw costs time at each step of the posterior's chains, so fewer are kept than in a fit.
    pub(crate) const DRAWS_PER_TIME: f64 = 1.5;
    /// The fewest of a chain: four for each group of the jackknife.
    pub(crate) const LEAST_DRAWS: usize = 12;
    /// It leaves 0.002 of the distance from the centre.
    pub(crate) const WARM_UP: f64 = 3.0;
}

/// The surrogate from which the annealed posterior proposes.
pub(crate) mod surrogate {
    /// The visits of each tour, for each parameter. The first two find the posterior. With `v` for each of `d`
    /// parameters, the noise of the last gives the log weights a variance of at most `d² / 18v`, and usually a third of that.
    pub(crate) const TOURS: [usize; 3] = [4, 4, 28];
    /// The length of a visit. Its second half is averaged, and lags by a twentieth of the last move.
    pub(crate) const VISIT_TIMES: f64 = 2.0;
    /// Added to the parameters, so that a regression on a few has enough visits too.
    pub(crate) const SPARE_PARAMETERS: usize = 4;
    /// In median lengths. Longer ones are of chains on their way to another phase, which no quadratic describes.
    pub(crate) const LONGEST_RESIDUAL: f64 = 3.0;
    /// The standard deviations over which the quadratic may be convex. They hold all but 0.0005 of a Gaussian.
    pub(crate) const CONVEX_REACH: f64 = 3.5;
    /// Those beyond which a concave part goes on straight. That adds under 2 percent to the mass of a Gaussian.
    pub(crate) const CONCAVE_REACH: f64 = 2.0;
    /// The power of the surrogate. It wastes a two-hundredth of the draws for each parameter.
    pub(crate) const TEMPERING: f64 = 0.9;
}

/// The annealed posterior.
pub(crate) mod annealed {
    /// It leaves 0.002 of the way from the reference, and 0.05 where chains are twice as slow as was measured.
    pub(crate) const WARM_UP: f64 = 3.0;
    /// The effective draws that measure the noise of a path, to about a sixth in each direction.
    pub(crate) const PLANNING_DRAWS: f64 = 200.0;
    /// The length of a batch of those. Its mean has five sixths of the true variance.
    pub(crate) const BATCH_TIMES: f64 = 3.0;
    /// Paths are planned for this multiple of that noise. Beside the best length it costs a few percent, and makes
    /// large weights much rarer.
    pub(crate) const NOISE_MARGIN: f64 = 1.5;
    /// The factor by which a path may be shorter or longer than a mean estimate. Its noise was measured only at one end.
    pub(crate) const STAGE_RANGE: f64 = 5.0;
    /// The steps on the surrogate between two parameters, which leave a correlation of 0.05.
    pub(crate) const THINNING: f64 = 1.5;
    /// With more, they would take longer than the weights.
    pub(crate) const MOST_THINNING: f64 = 100.0;
    /// The weights that set the scale of the repeats, to about a quarter.
    pub(crate) const FIRST_WEIGHTS: usize = 48;
    /// Rounding to whole repeats then adds 4 percent of the squared mean to the weights' variance.
    pub(crate) const MEAN_REPEATS: f64 = 2.0;
    /// The parameters in a row without a repeat that show a chain to have left the data for good.
    pub(crate) const MOST_MISSES: u64 = 1000;
}

/// How chains slow down in the tails of a posterior.
pub(crate) mod slowing {
    /// The steps of the power method, which part directions whose times differ by a tenth.
    pub(crate) const POWERS: usize = 50;
    /// Where it is measured, in posterior standard deviations.
    pub(crate) const REACH: f64 = 2.0;
    /// The effective draws there, which give a time to about a quarter.
    pub(crate) const DRAWS: f64 = 100.0;
    /// It is extrapolated up to this multiple of the reach, beyond which lies a thousandth of a Gaussian.
    pub(crate) const FURTHEST: f64 = 1.5;
}

/// The model evidence. Shares are of its Monte Carlo error, and their squares add up.
pub(crate) mod evidence {
    /// That of an integral which needs no simulation.
    pub(crate) const CHEAP_SHARE: f64 = 0.2;
    /// That of the annealed weights. The path to the anchor gets about as much.
    pub(crate) const LIKELIHOOD_SHARE: f64 = 0.7;
    /// The weights before their error is first looked at, enough to meet a large one.
    pub(crate) const FIRST_WEIGHTS: usize = 400;
    /// A prior is followed out to 2 to this power, whose square is still a number.
    pub(crate) const OCTAVES: i32 = 300;
    /// By how much its log mass in an octave must have fallen there. A tail like the power -1.03 passes.
    pub(crate) const FADED: f64 = 5.0;
    /// The factor within which the spreads of two walks on a proper prior agree. Their noise is about a tenth.
    pub(crate) const SETTLED: f64 = 1.5;
    /// Each walk can learn scales that differ by a factor of ten or more.
    pub(crate) const MOST_WALKS: usize = 16;
}

/// Posteriors with two phases.
pub(crate) mod posterior_phases {
    /// The share of the posterior beyond the point that is probed. A phase that has only less moves a mean by
    /// about the precision.
    pub(crate) const TAIL: f64 = 0.02;
    /// One that moves it by a tenth of that.
    pub(crate) const NEGLIGIBLE_TAIL: f64 = TAIL / 10.0;
    /// The probes on the way there, if chains drift off. The last are about a hundredth of that way apart.
    pub(crate) const MOST_PROBES: usize = 8;
    /// The times that a phase is weighed, each at the point where the bound before puts its odds at 1.
    pub(crate) const MOST_WEIGHINGS: usize = 4;
    /// The round trips of each chain in the first component.
    pub(crate) const FIRST_TRIPS: f64 = 4.0;
    /// The components of each growth. Each is wide in the order already. Checkpoints depend on this.
    pub(crate) const COMPONENTS: usize = 3;
    /// The fewest round trips of a growth: two for each component.
    pub(crate) const LEAST_TRIPS: f64 = 6.0;
    /// The posterior draws among which the warning looks for the largest second phase.
    pub(crate) const SEARCHED_DRAWS: usize = 100;
}

/// The auxiliary variable methods.
pub(crate) mod auxiliary {
    /// The best scale of a random walk, times the root of the dimension (Roberts, Gelman and Gilks 1997).
    pub(crate) const WALK_SCALE: f64 = 2.38;
    /// The span of an exchange step in standard errors. The auxiliary draw doubles the variance of the log ratio,
    /// so it is that scale over the root of 2.
    pub(crate) const EXCHANGE_REACH: f64 = 1.7;
    /// Some ten autocorrelation times of the walk. Checkpoints depend on this.
    pub(crate) const WARM_UP_PER_PARAMETER: usize = 30;
    /// The factor on the precision of Møller's sampler. Its long stays are rare, so a short run would understate
    /// its error.
    pub(crate) const MOLLER_PRECISION: f64 = 0.5;
    /// The stages of its annealing. Without any, a draw 3 standard errors out has a log weight of variance 9, and
    /// such stays are too rare for any run to show.
    pub(crate) const MOLLER_STAGES: usize = 16;
    /// The length of the chain in double Metropolis-Hastings, which leaves 0.002 of its start.
    pub(crate) const DOUBLE_TIMES: f64 = 3.0;
    /// The draws for a ratio in MCMH. Liang and Jin (2013) use 20 to 200.
    pub(crate) const MCMH_DRAWS: usize = 50;
    /// Each of them is a stored state, so they are nearly independent.
    pub(crate) const MCMH_DRAWS_PER_TIME: f64 = 1.5;
    /// The fewest effective ones without a warning. The log ratio is then biased by 0.04.
    pub(crate) const MCMH_TIMES: f64 = 20.0;
    /// An importance-sampled ratio is good for a step of about a standard error.
    pub(crate) const MCMH_REACH: f64 = 1.0;
}

/// BSAMC with a flat energy.
pub(crate) mod bsamc {
    /// The posterior draws whose energies the bins cover. Their extremes lie two standard deviations out.
    pub(crate) const CENTRES: usize = 24;
    /// The effective draws at each, whose extremes lie two more out.
    pub(crate) const DRAWS_PER_CENTRE: f64 = 40.0;
    /// Those that give the Gaussian first weights.
    pub(crate) const CENTRAL_DRAWS: f64 = 200.0;
    /// The bins in a standard deviation of the energy. The mass then changes by e in a bin 4 deviations out.
    pub(crate) const BINS_PER_SPREAD: f64 = 4.0;
    /// Each bin must be visited to be learned.
    pub(crate) const MOST_BINS: f64 = 400.0;
    /// The moves for each update of plain SAMC.
    pub(crate) const MOVES_PER_UPDATE: usize = 10;
    /// Its updates at the full gain. Liang, Liu and Carroll (2007) advise 2 to 100 for each region.
    pub(crate) const PLATEAU_PER_REGION: f64 = 20.0;
    /// Its sweeps. Rough weights cost only time in stage II.
    pub(crate) const SWEEPS: usize = 2000;
    /// The first draws of stage II, for each effective draw of the posterior. Few of them suit any one parameter.
    pub(crate) const FIRST_DRAWS: f64 = 4.0;
    /// The fewest draws of a chain in a batch: ten for each group of the jackknife.
    pub(crate) const LEAST_LENGTH: usize = 30;
    /// The draws that bring resumed chains from the data into the trial distribution.
    pub(crate) const WARM_UP: usize = 100;
    /// With more, a step of the posterior's chains takes over ten milliseconds.
    pub(crate) const MOST_DRAWS: usize = 2_000_000;
}

/// BSAMC on a grid.
pub(crate) mod grid {
    /// The points of a grid that is not given.
    pub(crate) const POINTS: usize = 4;
    /// Further ones. It never grows, so it has twice those of the [multistate](super::multistate) method.
    pub(crate) const POINTS_PER_PARAMETER: usize = 6;
    /// A state need not forget one point before it hops to the next.
    pub(crate) const HOPS_PER_TIME: f64 = 2.0;
    /// The hops at the full gain. Liang, Liu and Carroll (2007) advise 2 to 100 for each region.
    pub(crate) const PLATEAU_PER_POINT: f64 = 4.0;
    /// The hops of stage I, after which the gain is a fiftieth.
    pub(crate) const HOPS_PER_POINT: usize = 200;
}

/// Marginal posteriors.
pub(crate) mod marginal {
    /// The variance of the log of GIMH's estimate at which it is most efficient (Doucet and others 2015).
    pub(crate) const MOST_VARIANCE: f64 = 1.0;
    /// The estimates that measure it, to about a quarter.
    pub(crate) const REPEATS: usize = 40;
    /// The steps that measure the autocorrelation time of the latent variables, after as many of warm-up.
    pub(crate) const MEASURING_STEPS: usize = 2000;
    /// The steps in which the walk learns its covariance from nothing.
    pub(crate) const WARM_UP_PER_PARAMETER: usize = 600;
    /// The share of its acceptances that MCMH reports to the walk, which about halves the steps.
    pub(crate) const CLAIMED_ACCEPTANCE: f64 = 0.55;
    /// The sweeps that a step is charged, and the updates of each. The model does not say.
    pub(crate) const STEP_COST: (usize, f64) = (10, 1000.0);
}

/// When a posterior leans on an end of its prior.
pub(crate) mod prior_bound {
    /// How near to the end a draw must be, in posterior standard deviations.
    pub(crate) const WINDOW: f64 = 0.5;
    /// The share of such draws. A normal has that when the end cuts off about 5 percent of it.
    pub(crate) const SHARE: f64 = 0.07;
    /// The draws that are looked at, which give that share to within 0.01.
    pub(crate) const DRAWS: usize = 1000;
}
