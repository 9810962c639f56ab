//! From the text of a formula to its terms.

use std::fmt;
use std::sync::Arc;

use super::arguments::TermArguments;
use super::builders::{Built, built};
use super::signature::Signature;
use super::{Formula, catalog, operators, valued};
use crate::derived::Derived;
use crate::expression::{Call, Expression, Value, Variables, parse_sum};
use crate::terms::{Definition, Interaction, Offset, Term};
use crate::text::nearest;
use crate::{Constraints, Error, FormulaWarning, FormulaWarningCode, Network};

type Build = dyn Fn(&TermArguments<'_>) -> Built + Send + Sync;
type BuildValued = dyn Fn(&TermArguments<'_>) -> valued::Built + Send + Sync;

/// Reads formulas and constraints that use variables, or terms of your own. Without those, `str::parse` does.
///
/// ```
/// use ergm_stats::terms::{Count, Definition, Side, Term};
/// use ergm_stats::{Ergm, Error, FormulaParser, Network};
///
/// /// The sum of the degrees to a power.
/// #[derive(Debug)]
/// struct DegreeMoment(f64);
///
/// impl Term for DegreeMoment {
///     fn define(&self, _: &Network) -> Result<Definition, Error> {
///         let power = self.0;
///         let raised = move |degree| (degree as f64).powf(power);
///         Ok(Definition::new([format!("moment{power}")]).sum(0, Count::Degree(Side::Both), raised))
///     }
/// }
///
/// let parser = FormulaParser::new()
///     .term("moment", ["power"], |arguments| Ok(DegreeMoment(arguments.number("power")?)))
///     .variable("low", "0:1")?;
/// let star = Network::undirected(5, [(0, 1), (0, 2), (0, 3)])?;
/// let model = Ergm::new(&star, &parser.parse("degree(low) + moment(power = 2)")?)?;
/// assert_eq!(model.observed().statistics(), [1.0, 3.0, 12.0]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct FormulaParser {
    pub(super) variables: Arc<Variables>,
    /// Each with its name and its signature.
    own: Vec<(String, String, Arc<Build>)>,
    pub(super) own_valued: Vec<(String, String, Arc<BuildValued>)>,
}

impl FormulaParser {
    /// A parser that knows the built-in terms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a variable its value, in R's notation: `0.25`, `0:3`, `c('a', 'b')`.
    ///
    /// The value may use earlier variables, and any other bare word is text. The name may be one such as
    /// `decays[1]` or `settings$decay`.
    ///
    /// # Errors
    /// If the name or the value cannot be read.
    pub fn variable(mut self, name: &str, value: &str) -> Result<Self, Error> {
        Arc::make_mut(&mut self.variables).set(name, value).map(|()| self)
    }

    /// Lets formulas call a term of your own by this name, with these parameters in this order.
    ///
    /// It hides a built-in term of that name, so that one which a later release adds cannot take its place.
    pub fn term<T: Term + 'static>(
        mut self,
        name: impl Into<String>,
        parameters: impl IntoIterator<Item = impl Into<String>>,
        build: impl Fn(&TermArguments<'_>) -> Result<T, Error> + Send + Sync + 'static,
    ) -> Self {
        let parameters: Vec<String> = parameters.into_iter().map(Into::into).collect();
        self.own.push((
            name.into(),
            parameters.join(", "),
            Arc::new(move |arguments| built(build(arguments)?)),
        ));
        self
    }

    /// Reads a formula.
    ///
    /// # Errors
    /// If it breaks the grammar, names an unknown term, or gives one a bad argument.
    pub fn parse(&self, text: &str) -> Result<Formula, Error> {
        let mut formula = Formula::new();
        for summand in parse_sum(text)? {
            let terms = self.expand(&summand, &mut formula.dyad_columns)?;
            formula.terms.extend(terms);
        }
        Ok(formula)
    }

    /// Reads [`Constraints`].
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_constraints(&self, text: &str) -> Result<Constraints, Error> {
        super::constraints::parse(text, &self.variables)
    }

    /// The other parser, with this one's terms where it has none of their names.
    pub(super) fn under(self, other: &Self) -> Self {
        Self { own: [self.own, other.own.clone()].concat(), ..other.clone() }
    }

    pub(super) fn has_own(&self, term: &str) -> bool {
        self.own.iter().any(|own| own.0 == term)
    }

    /// The terms that the operators of a formula make of its calls.
    pub(super) fn expand(
        &self,
        expression: &Expression,
        columns: &mut Vec<(String, String)>,
    ) -> Built {
        let mut expand = |operand: &Expression| self.expand(operand, columns);
        let (operator, operands) = expression.as_operation().unwrap_or_default();
        Ok(match (operator, &operands[..]) {
            ("(" | "+", [inner]) => expand(inner)?,
            ("+", [a, b]) => [expand(a)?, expand(b)?].concat(),
            (":" | "*", [a, b]) => {
                let sides = [expand(a)?, expand(b)?];
                let main_effects = if operator == "*" { sides.concat() } else { Vec::new() };
                [main_effects, built(Interaction::of_sums(sides))?].concat()
            }
            ("offset", [inner]) => {
                expand(inner)?.into_iter().map(|term| Arc::new(Offset(term)) as _).collect()
            }
            _ => match as_call(expression) {
                Some(call) if call.name == "offset" => {
                    return Err(Error::term("offset", "it takes one term, as in offset(edges)"));
                }
                Some(call) => {
                    let Reading { terms, derived, warning } = self.read(&call)?;
                    columns.extend(derived.dyads.iter().filter_map(|(_, source)| source.picked()));
                    let wrapped = |term| match (derived.is_empty(), &warning) {
                        (true, None) => term,
                        _ => Arc::new(Parsed {
                            term,
                            derived: derived.clone(),
                            warning: warning.clone(),
                        }) as _,
                    };
                    terms.into_iter().map(wrapped).collect()
                }
                None => {
                    return Err(Error::term(
                        expression.to_string(),
                        "this is no term; terms are joined by `+`, `:` and `*`",
                    ));
                }
            },
        })
    }

    fn read(&self, call: &Call) -> Result<Reading, Error> {
        if let Some((_, signature, build)) = self.own.iter().rfind(|own| own.0 == call.name) {
            let arguments = TermArguments::bind(call, Signature(signature), &self.variables)?;
            return Ok(Reading {
                terms: build(&arguments)?,
                derived: arguments.finish()?,
                warning: None,
            });
        }
        let (_, side, entry) = catalog::entries()
            .find(|own| own.0 == call.name)
            .ok_or_else(|| self.unknown(&call.name))?;
        // Counts are never cut off, so the value of `cutoff` matters only to tell what an unnamed argument is.
        let mut call = call.clone();
        if entry.ergm.parameters().contains(&"cutoff") {
            let cutoffs =
                call.arguments.iter_mut().filter(|(name, _)| name.as_deref() == Some("cutoff"));
            cutoffs.for_each(|(_, value)| *value = Expression::Number(0.0));
        }
        let by = |signature| {
            let arguments = TermArguments::bind(&call, signature, &self.variables)?;
            arguments.optional("cutoff", Value::number)?;
            let terms = (entry.build)(&arguments, side)?;
            Ok::<_, Error>((
                Reading { terms, derived: arguments.finish()?, warning: None },
                arguments,
            ))
        };
        match (entry.released.and_then(|own| by(own).ok()), by(entry.ergm)) {
            (Some((reading, ours)), Ok((_, theirs))) => {
                Ok(Reading { warning: difference(&call, &ours, &theirs), ..reading })
            }
            (Some((reading, _)), _) | (None, Ok((reading, _))) => Ok(reading),
            (None, Err(error)) => Err(error),
        }
    }

    fn unknown(&self, name: &str) -> Error {
        if operators::names().any(|own| own == name) {
            return Error::term(
                name,
                "it needs several networks (--by or --time), and an operator cannot stand inside another term",
            );
        }
        if valued::names().any(|own| own == name) {
            return Error::term(name, "it needs a valued network (--response)");
        }
        let known = catalog::entries()
            .map(|own| own.0)
            .chain(["offset"])
            .chain(self.own.iter().map(|own| &*own.0));
        let modern =
            catalog::RENAMED.iter().find(|(old, _)| *old == name).map(|&(_, new)| new.into());
        Error::UnknownTerm {
            name: name.into(),
            suggestion: modern.or_else(|| nearest(name, known)),
        }
    }
}

impl fmt::Debug for FormulaParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms: Vec<&String> = self.own.iter().map(|own| &own.0).collect();
        f.debug_struct("FormulaParser")
            .field("variables", &self.variables)
            .field("terms", &terms)
            .finish()
    }
}

/// A bare name is a call without arguments. An operator is none.
pub(super) fn as_call(expression: &Expression) -> Option<Call> {
    match expression {
        Expression::Name(name) => Some(Call { name: name.clone(), arguments: Vec::new() }),
        Expression::Call(call) if call.name.starts_with(char::is_alphabetic) => Some(call.clone()),
        _ => None,
    }
}

/// One call, read by one signature.
struct Reading {
    terms: Vec<Arc<dyn Term>>,
    derived: Derived,
    warning: Option<FormulaWarning>,
}

/// The warning for a call that both signatures fit, if they give it different meanings.
fn difference(
    call: &Call,
    ours: &TermArguments<'_>,
    theirs: &TermArguments<'_>,
) -> Option<FormulaWarning> {
    let differs = |at: usize| match (ours.given[at].0, theirs.given[at].0) {
        ("levels", "keep") => false,
        (own, other) => own != other && (ours.has(own) || own == "levels2"),
    };
    let spelt = |arguments: &TermArguments<'_>| {
        let mut named = call.clone();
        for at in (0..call.arguments.len()).filter(|&at| differs(at)) {
            named.arguments[at].0 = Some(arguments.given[at].0.into());
        }
        named
    };
    (0..call.arguments.len()).any(differs).then(|| FormulaWarning {
        code: FormulaWarningCode::DiffersFromR,
        message: format!(
            "{call} is read as {}. R reads it as {}. Write whichever you mean.",
            spelt(ours),
            spelt(theirs)
        ),
    })
}

/// A term with what its call in a formula brings along.
#[derive(Debug)]
struct Parsed {
    term: Arc<dyn Term>,
    derived: Derived,
    warning: Option<FormulaWarning>,
}

impl Term for Parsed {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let outcome = self.term.define(&self.derived.added_to(network)?);
        let mut definition = outcome.map_err(|error| self.derived.explained(error))?;
        definition.warnings.extend(self.warning.clone());
        Ok(definition)
    }
}
