//! Formulas of counts.

use std::sync::Arc;

use super::arguments::TermArguments;
use super::parser::as_call;
use super::signature::Signature;
use super::{FormulaParser, catalog};
use crate::derived::Derived;
use crate::expression::{Call, Expression, Value, parse_sum};
use crate::terms::Side;
use crate::text::{nearest, r_number};
use crate::valued::terms::{
    Dyadwise, Mutual, NodeCovariance, TriadicWeights, Weighted, binary_only,
};
use crate::valued::{ValuedDefinition, ValuedFormula, ValuedTerm};
use crate::{Error, Network};

pub(super) type Built = Result<Vec<Arc<dyn ValuedTerm>>, Error>;
type Build = fn(&TermArguments<'_>) -> Built;

const INFINITY: f64 = f64::INFINITY;

/// Each term with its parameters.
const CATALOG: &[(&str, &str, Build)] = &[
    ("sum", "pow", |a| match number(a, "pow", 1.0)? {
        power if power > 0.0 && power.is_finite() => one(Dyadwise::Sum(power)),
        _ => Err(a.fail("`pow` must be positive")),
    }),
    ("nonzero", "", |_| one(Dyadwise::Within("nonzero".into(), [(0.0, true), (INFINITY, true)]))),
    ("edges", "", |_| one(Dyadwise::Within("nonzero".into(), [(0.0, true), (INFINITY, true)]))),
    ("atleast", "threshold", |a| thresholds(a, "atleast", |at| [(at, false), (INFINITY, true)])),
    ("atmost", "threshold", |a| thresholds(a, "atmost", |at| [(-INFINITY, true), (at, false)])),
    ("greaterthan", "threshold", |a| {
        thresholds(a, "greaterthan", |at| [(at, true), (INFINITY, true)])
    }),
    ("smallerthan", "threshold", |a| {
        thresholds(a, "smallerthan", |at| [(-INFINITY, true), (at, true)])
    }),
    ("equalto", "value, tolerance", equal_to),
    ("ininterval", "lower, upper, open", in_interval),
    ("CMP", "", |_| one(Dyadwise::LogFactorial)),
    ("mutual", "form, [threshold]", |a| {
        let forms =
            [Mutual::Least, Mutual::NegativeDifference, Mutual::Product, Mutual::GeometricMean];
        one(forms[choice(a, "form", &["min", "nabsdiff", "product", "geometric"])?])
    }),
    ("transitiveweights", "twopath, combine, affect", |a| triadic(a, false)),
    ("cyclicalweights", "twopath, combine, affect", |a| triadic(a, true)),
    ("nodecovar", "center, transform", |a| covariance(a, Side::Both)),
    ("nodeocovar", "center, transform", |a| covariance(a, Side::Out)),
    ("nodeicovar", "center, transform", |a| covariance(a, Side::In)),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    CATALOG.iter().map(|own| own.0)
}

fn one(term: impl ValuedTerm + 'static) -> Built {
    Ok(vec![Arc::new(term)])
}

fn number(arguments: &TermArguments<'_>, parameter: &str, default: f64) -> Result<f64, Error> {
    let read = |value: &Value| match value.numbers()?[..] {
        [number] if !number.is_nan() => Ok(number),
        _ => Err("expected one number".into()),
    };
    Ok(arguments.optional(parameter, read)?.unwrap_or(default))
}

/// The place of the argument among these words, of which the first is the default.
fn choice(arguments: &TermArguments<'_>, parameter: &str, words: &[&str]) -> Result<usize, Error> {
    let Some(given) = arguments.has(parameter).then(|| arguments.text(parameter)).transpose()?
    else {
        return Ok(0);
    };
    words
        .iter()
        .position(|&word| word == given)
        .ok_or_else(|| arguments.fail(format!("`{parameter}` is one of '{}'", words.join("', '"))))
}

fn thresholds(
    arguments: &TermArguments<'_>,
    term: &str,
    ends: fn(f64) -> [(f64, bool); 2],
) -> Built {
    let given = arguments.has("threshold").then(|| arguments.numbers("threshold")).transpose()?;
    let of =
        |at: f64| Arc::new(Dyadwise::Within(format!("{term}.{}", r_number(at)), ends(at))) as _;
    Ok(given.unwrap_or(vec![0.0]).into_iter().map(of).collect())
}

fn equal_to(arguments: &TermArguments<'_>) -> Built {
    let (value, tolerance) =
        (number(arguments, "value", 0.0)?, number(arguments, "tolerance", 0.0)?);
    let name = format!("equalto.{}.pm.{}", r_number(value), r_number(tolerance));
    one(Dyadwise::Within(name, [(value - tolerance, false), (value + tolerance, false)]))
}

fn in_interval(arguments: &TermArguments<'_>) -> Built {
    let open = |value: &Value| match (&value.texts()[..], value.logicals().as_deref()) {
        ([Some(brackets)], _) if ["()", "(]", "[)", "[]"].contains(&&**brackets) => {
            Ok([brackets.starts_with('('), brackets.ends_with(')')])
        }
        (_, Ok(&[Some(lower), Some(upper)])) => Ok([lower, upper]),
        _ => Err("expected two of TRUE and FALSE, or brackets such as '[)'".into()),
    };
    let [lower, upper] =
        [number(arguments, "lower", -INFINITY)?, number(arguments, "upper", INFINITY)?];
    let [lower_is_open, upper_is_open] = arguments.optional("open", open)?.unwrap_or([true; 2]);
    let (left, right) =
        (if lower_is_open { '(' } else { '[' }, if upper_is_open { ')' } else { ']' });
    let name = format!("ininterval{left}{},{}{right}", r_number(lower), r_number(upper));
    one(Dyadwise::Within(name, [(lower, lower_is_open), (upper, upper_is_open)]))
}

fn triadic(arguments: &TermArguments<'_>, is_cyclical: bool) -> Built {
    one(TriadicWeights {
        is_cyclical,
        averages_paths: choice(arguments, "twopath", &["min", "geomean"])? == 1,
        adds_paths: choice(arguments, "combine", &["max", "sum"])? == 1,
        averages_effect: choice(arguments, "affect", &["min", "geomean"])? == 1,
    })
}

fn covariance(arguments: &TermArguments<'_>, side: Side) -> Built {
    let takes_roots = choice(arguments, "transform", &["identity", "sqrt"])? == 1;
    one(NodeCovariance { side, is_centred: arguments.is_set("center")?, takes_roots })
}

impl FormulaParser {
    /// As [`term`](Self::term), for the formulas of valued networks.
    pub fn valued_term<T: ValuedTerm + 'static>(
        mut self,
        name: impl Into<String>,
        parameters: impl IntoIterator<Item = impl Into<String>>,
        build: impl Fn(&TermArguments<'_>) -> Result<T, Error> + Send + Sync + 'static,
    ) -> Self {
        let parameters: Vec<String> = parameters.into_iter().map(Into::into).collect();
        self.own_valued.push((
            name.into(),
            parameters.join(", "),
            Arc::new(move |arguments| one(build(arguments)?)),
        ));
        self
    }

    /// Reads a formula of a valued network.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_valued(&self, text: &str) -> Result<ValuedFormula, Error> {
        let mut formula = ValuedFormula::new();
        parse_sum(text)?
            .iter()
            .try_for_each(|summand| self.add_valued(summand, false, &mut formula))?;
        Ok(formula)
    }

    fn add_valued(
        &self,
        expression: &Expression,
        is_offset: bool,
        formula: &mut ValuedFormula,
    ) -> Result<(), Error> {
        let (name, operands) = expression.as_operation().unwrap_or_default();
        let call = match (name, &operands[..]) {
            ("(" | "+", parts) => {
                return parts.iter().try_for_each(|part| self.add_valued(part, is_offset, formula));
            }
            ("offset", [inner]) => return self.add_valued(inner, true, formula),
            _ => as_call(expression).ok_or_else(|| {
                Error::term(
                    expression.to_string(),
                    "this is no term; valued terms are joined by `+`",
                )
            })?,
        };
        let own = self
            .own_valued
            .iter()
            .rfind(|own| own.0 == call.name)
            .map(|own| (&*own.1, &*own.2 as &dyn Fn(&TermArguments<'_>) -> Built));
        let (terms, derived) = match own.or_else(|| {
            CATALOG.iter().find(|own| own.0 == call.name).map(|own| (own.1, &own.2 as _))
        }) {
            Some((signature, build)) => {
                let arguments = TermArguments::bind(&call, Signature(signature), &self.variables)?;
                (build(&arguments)?, Some(arguments.finish()?))
            }
            None => (self.weighted(call, &mut formula.picks.dyad_columns)?, None),
        };
        formula.terms.extend(
            terms
                .into_iter()
                .map(|term| Arc::new(Parsed { term, derived: derived.clone(), is_offset }) as _),
        );
        Ok(())
    }

    /// A binary term with a `form`, which is named or is its last argument.
    fn weighted(&self, mut call: Call, columns: &mut Vec<(String, String)>) -> Built {
        let binary = || catalog::entries().map(|own| own.0);
        if super::operators::names().any(|own| own == call.name)
            || ["density", "meandeg"].contains(&&*call.name)
        {
            return Err(binary_only(&call.name));
        }
        if !self.has_own(&call.name) && binary().all(|own| own != call.name) {
            return Err(Error::UnknownTerm {
                suggestion: nearest(&call.name, names().chain(binary())),
                name: call.name,
            });
        }
        let is_form =
            |(at, (name, value)): (usize, &(Option<String>, Expression))| match (name, value) {
                (Some(name), _) => name == "form",
                (None, Expression::Text(text)) => {
                    at > 0 && at + 1 == call.arguments.len() && (text == "sum" || text == "nonzero")
                }
                _ => false,
            };
        let form =
            call.arguments.iter().enumerate().position(is_form).map(|at| call.arguments.remove(at));
        let form = Call { name: call.name.clone(), arguments: form.into_iter().collect() };
        let is_sum = choice(
            &TermArguments::bind(&form, Signature("form"), &self.variables)?,
            "form",
            &["sum", "nonzero"],
        )? == 0;
        let terms = self.expand(&Expression::Call(call), columns)?;
        Ok(terms
            .into_iter()
            .map(|term| Arc::new(Weighted { name: form.name.clone(), term, is_sum }) as _)
            .collect())
    }
}

/// A term with what its call in a formula brings along.
#[derive(Debug)]
struct Parsed {
    term: Arc<dyn ValuedTerm>,
    derived: Option<Derived>,
    is_offset: bool,
}

impl ValuedTerm for Parsed {
    fn define(&self, network: &Network) -> Result<ValuedDefinition, Error> {
        let definition = match &self.derived {
            Some(derived) => self
                .term
                .define(&derived.added_to(network)?)
                .map_err(|error| derived.explained(error)),
            None => self.term.define(network),
        }?;
        Ok(if self.is_offset { definition.into_offset() } else { definition })
    }
}
