//! From an expression to its value.

use super::{Expression, Items, Value, functions, parse_expression};
use crate::Error;

/// Why an expression has no value.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("`{0}` has no value. A name goes in quotes: '{0}'. {how}", how = Fault::how_to_bind(.0))]
    Unbound(String),
    #[error("{0}")]
    Invalid(String),
}

impl Fault {
    pub(crate) fn how_to_bind(name: &str) -> String {
        format!("A variable needs `--let {name}=VALUE`, or `FormulaParser::variable`")
    }
}

/// `data` knows the references that come before any variable, such as the attributes of the nodes.
pub(crate) fn evaluate(
    expression: &Expression,
    variables: &Variables,
    data: &dyn Fn(&Expression) -> Option<Value>,
) -> Result<Value, Fault> {
    if let Some(value) = data(expression).or_else(|| variables.get(expression).cloned()) {
        return Ok(value);
    }
    let unbound = || Fault::Unbound(expression.to_string());
    match expression {
        Expression::Number(number) => Ok(vec![*number].into()),
        Expression::Text(text) => Ok(Value::text(text)),
        Expression::Name(name) => constant(name).ok_or_else(unbound),
        Expression::Call(call) if call.name == "$" => Err(unbound()),
        Expression::Call(call) => {
            let function = functions::find(&call.name).map_err(Fault::Invalid)?;
            let values = call.arguments.iter().map(|(_, own)| evaluate(own, variables, data));
            function.apply(call, values.collect::<Result<_, _>>()?).map_err(Fault::Invalid)
        }
    }
}

fn constant(name: &str) -> Option<Value> {
    Some(Value::from(match name {
        "TRUE" | "T" | "True" | "true" => Items::Logicals(vec![Some(true)]),
        "FALSE" | "F" | "False" | "false" => Items::Logicals(vec![Some(false)]),
        "NA" => Items::Logicals(vec![None]),
        "NULL" => Items::Null,
        "Inf" => Items::Numbers(vec![f64::INFINITY]),
        "NaN" => Items::Numbers(vec![f64::NAN]),
        "pi" => Items::Numbers(vec![std::f64::consts::PI]),
        _ => return None,
    }))
}

/// Values by the [key](Expression::key) of their names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variables(Vec<(String, Value)>);

impl Variables {
    /// The value may use the earlier variables. A bare word is text, since a shell strips its quotes.
    pub(crate) fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let fail = |problem: &dyn std::fmt::Display| {
            Error::term(format!("the variable `{name}`"), problem)
        };
        let reference = parse_expression(name).ok().filter(Expression::is_reference);
        let key = reference.ok_or_else(|| fail(&"that is not a name"))?.to_string();
        let expression = parse_expression(value).map_err(|error| fail(&error))?;
        let value = match (evaluate(&expression, self, &|_| None), &expression) {
            (Err(Fault::Unbound(_)), Expression::Name(word)) => Value::text(word),
            (outcome, _) => outcome.map_err(|fault| fail(&fault))?,
        };
        self.0.push((key, value));
        Ok(())
    }

    pub(crate) fn get(&self, expression: &Expression) -> Option<&Value> {
        let key =
            (expression.is_reference() && !self.0.is_empty()).then(|| expression.to_string())?;
        self.0.iter().rfind(|(known, _)| *known == key).map(|(_, value)| value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str) -> Result<String, Box<dyn std::error::Error>> {
        let mut variables = Variables::default();
        for (name, value) in [("x", "c(3, 1, NA, 8)"), ("g", "team"), ("p$k", "x[1] + 1")] {
            variables.set(name, value)?;
        }
        let value = evaluate(&parse_expression(text)?, &variables, &|_| None)?;
        let items: Vec<_> =
            value.texts().into_iter().map(|item| item.unwrap_or("NA".into())).collect();
        Ok(items.join(" "))
    }

    #[test]
    fn values_are_those_of_r() -> Result<(), Box<dyn std::error::Error>> {
        let cases = [
            ("-2^2", "-4"),
            ("2^3^2", "512"),
            ("2^-1", "0.5"),
            ("-1:1 + 1", "0 1 2"),
            ("2 * 1:2", "2 4"),
            ("c(-7 %% 3, -7 %/% 3)", "2 -3"),
            ("!x > 2 & TRUE", "FALSE TRUE NA FALSE"),
            ("c(NA & FALSE, NA | TRUE, NA | FALSE)", "FALSE TRUE NA"),
            ("x %in% c(1, 8)", "FALSE TRUE FALSE TRUE"),
            ("7 == '7'", "TRUE"),
            ("ifelse(x > 2, 'hi', 0)", "hi 0 NA hi"),
            ("seq(1, 5, by = 2)", "1 3 5"),
            ("seq(0, 0.3, 0.1)", "0 0.1 0.2 0.3"),
            ("seq(0, 10, length.out = 3)", "0 5 10"),
            ("c(seq(3), seq(3, 2), seq_len(2))", "1 2 3 3 2 1 2"),
            ("rep(1:2, each = 2, times = 2)", "1 1 2 2 1 1 2 2"),
            ("c(mean(x), mean(x, na.rm = TRUE), median(x, na.rm = T), max(1, 5:6))", "NA 4 3 6"),
            ("scale(c(1, 3, NA, 5))", "-1 0 NA 1"),
            ("round(c(0.5, 1.5, 2.26), c(0, 0, 1))", "0 2 2.3"),
            ("log(8, base = 2)", "3"),
            ("pmin(x, 2)", "2 1 NA 2"),
            ("paste(g, 1:2, sep = '-')", "team-1 team-2"),
            ("as.numeric(c('1.5', 'a'))", "1.5 NA"),
            ("c(p$k, x[-(1:3)], x[[2]])", "4 8 1"),
            ("t(matrix(1:4, 2))", "1 3 2 4"),
            ("matrix(1:6, ncol = 3, byrow = TRUE)", "1 4 2 5 3 6"),
            ("diag(TRUE, 2)", "TRUE FALSE FALSE TRUE"),
            ("diag(2)", "1 0 0 1"),
        ];
        for (text, expected) in cases {
            assert_eq!(shown(text)?, expected, "{text}");
        }
        Ok(())
    }

    #[test]
    fn what_r_would_recycle_or_cannot_hold_is_refused() {
        let cases = [
            ("x == c(1, 3)", "2 values"),
            ("seq(1, 5, by = -1)", "wrong sign"),
            ("seq(1, 2, by = 0)", "at most"),
            ("rep(1:100, 1e9)", "at most"),
            ("diag(1e9)", "at most"),
            ("matrix(1:5, 2)", "5 values"),
            ("x[9]", "no item 9"),
            ("sqrt()", "`x` is missing"),
            ("lgo(2)", "did you mean `log`"),
        ];
        for (text, cause) in cases {
            let message = shown(text).unwrap_or_else(|error| error.to_string());
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
