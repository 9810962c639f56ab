//! Expressions as R prints them, which is how they enter the names of statistics.

use std::fmt;

use super::{Call, Expression};
use crate::text::r_number;

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => f.write_str(&r_number(*number)),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Name(name) => f.write_str(name),
            Self::Call(call) => call.fmt(f),
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spelt = |(name, value): &(Option<String>, Expression)| match name {
            Some(name) => format!("{name} = {value}"),
            None => value.to_string(),
        };
        let (name, parts): (_, Vec<String>) =
            (&*self.name, self.arguments.iter().map(spelt).collect());
        let is_operator = !name.starts_with(|c: char| c.is_alphabetic() || c == '.');
        match (name, &parts[..]) {
            ("(", [inner]) => write!(f, "({inner})"),
            ("[", [whole, indices @ ..]) => write!(f, "{whole}[{}]", indices.join(", ")),
            ("[[", [whole, indices @ ..]) => write!(f, "{whole}[[{}]]", indices.join(", ")),
            ("/" | "^" | ":" | "$" | "%%" | "%/%", [left, right]) => {
                write!(f, "{left}{name}{right}")
            }
            (_, [operand]) if is_operator => write!(f, "{name}{operand}"),
            (_, [left, right]) if is_operator => write!(f, "{left} {name} {right}"),
            _ => write!(f, "{name}({})", parts.join(", ")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_are_spelt_as_r_spells_them() {
        let cases = [
            ("A*S/2", "A * S/2"),
            ("1*(A>2)", "1 * (A > 2)"),
            ("nets [[ 'kin' ]]", "nets[[\"kin\"]]"),
            ("log1p(A)*1e5", "log1p(A) * 1e+05"),
            ("ifelse(A>=2&S!=4,1,0)", "ifelse(A >= 2 & S != 4, 1, 0)"),
            ("-A**2", "-A^2"),
            ("log(x,base=2)", "log(x, base = 2)"),
            ("x[,,1]", "x[, , 1]"),
            ("m[[i[1]]]", "m[[i[1]]]"),
        ];
        for (typed, spelt) in cases {
            assert_eq!(Expression::key(typed), spelt);
        }
    }
}
