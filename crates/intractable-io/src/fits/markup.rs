//! Models side by side: text, Markdown, LaTeX, HTML and CSV.

use std::fmt;
use std::path::Path;

use mcmc_core::table::Table;

use super::ModelTable;
use super::layout::{Cell, LEVELS, Row};
use crate::output::{write_csv, xml_safe};

/// The forms of a [`ModelTable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TableFormat {
    /// Aligned columns.
    Text,
    /// A table of GitHub's and Pandoc's Markdown.
    Markdown,
    /// A `tabular` that needs no package.
    Latex,
    /// A `table` element.
    Html,
    /// A row for each term and quantity, with numbers that read back exactly.
    Csv,
}

impl TableFormat {
    /// The one that the ending of a file's name stands for: `txt`, `md`, `tex`, `html` or `csv`.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_lowercase().as_str() {
            "txt" => Some(Self::Text),
            "md" | "markdown" => Some(Self::Markdown),
            "tex" => Some(Self::Latex),
            "html" | "htm" => Some(Self::Html),
            "csv" => Some(Self::Csv),
            _ => None,
        }
    }
}

impl ModelTable {
    /// The table in this form, with its labels escaped.
    pub fn render(&self, format: TableFormat) -> String {
        match format {
            TableFormat::Text => format!("{self}\n"),
            TableFormat::Markdown => markdown(&self.sections()),
            TableFormat::Latex => latex(&self.sections()),
            TableFormat::Html => html(&self.sections()),
            TableFormat::Csv => {
                let mut bytes = Vec::new();
                // Rows of one length cannot fail to be written to memory.
                let _ = write_csv(&mut self.records().into_iter(), &mut bytes);
                String::from_utf8_lossy(&bytes).into()
            }
        }
    }
}

impl fmt::Display for ModelTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Room for the stars, or for a closing bracket, keeps the decimal points in line.
        let shown = |(column, cell): (usize, &Cell)| {
            let room = if column == 0 {
                0
            } else {
                LEVELS.len() - usize::from(cell.is_number && cell.text.ends_with(')'))
            };
            format!("{}{:<room$}", xml_safe(&cell.text), stars(cell.stars))
        };
        let [header, coefficients, summary] = self.sections();
        let mut table = Table::new(header.iter().flat_map(|row| row.iter().enumerate().map(shown)));
        let gap = (!summary.is_empty()).then(|| vec![Cell::default()]);
        coefficients
            .iter()
            .chain(&gap)
            .chain(&summary)
            .for_each(|row| table.push(row.iter().enumerate().map(shown)));
        table.to_string().lines().try_for_each(|line| writeln!(f, "{}", line.trim_end()))?;
        write!(f, "\n{}", note(&|count, level| format!("{} p < {level}", stars(count))))
    }
}

fn stars(count: usize) -> String {
    "*".repeat(count)
}

fn note(spell: &dyn Fn(usize, f64) -> String) -> String {
    let keys: Vec<String> = (1..).zip(LEVELS).map(|(count, level)| spell(count, level)).collect();
    format!("Standard errors in brackets. {}", keys.join("; "))
}

fn escaped(text: &str, escape: fn(char) -> Option<String>) -> String {
    xml_safe(text).chars().map(|c| escape(c).unwrap_or_else(|| c.into())).collect()
}

fn cells(row: &Row, cell: &dyn Fn(&Cell) -> String, separator: &str) -> String {
    row.iter().map(cell).collect::<Vec<_>>().join(separator)
}

fn markdown([header, coefficients, summary]: &[Vec<Row>; 3]) -> String {
    let safe =
        |text: &str| escaped(text, |c| r"\`*_[]<>|#$~^&@".contains(c).then(|| format!(r"\{c}")));
    let line = |row: &Row| {
        format!("| {} |\n", cells(row, &|own| safe(&(own.text.clone() + &stars(own.stars))), " | "))
    };
    let rule = format!("|:---|{}\n", "---:|".repeat(header[0].len() - 1));
    let body: String = coefficients.iter().chain(summary).map(line).collect();
    let note = note(&|count, level| safe(&format!("{} p < {level}", stars(count))));
    format!("{}{rule}{body}\n{note}\n", line(&header[0]))
}

fn latex(sections: &[Vec<Row>; 3]) -> String {
    let escape = |c| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => Some(format!(r"\{c}")),
        '\\' => Some(r"\textbackslash{}".into()),
        '~' => Some(r"\textasciitilde{}".into()),
        '^' => Some(r"\textasciicircum{}".into()),
        '"' => Some(r"\texttt{\char34}".into()),
        '<' | '>' | '|' => Some(format!("${c}$")),
        // At the start of a row these would be read as options of the line break before it.
        '[' | '*' => Some(format!("{{{c}}}")),
        _ => None,
    };
    let cell =
        |own: &Cell| match (own.is_number && !own.text.contains(char::is_alphabetic), own.stars) {
            (true, 0) => format!("${}$", own.text),
            (true, count) => format!("${}^{{{}}}$", own.text, stars(count)),
            (false, _) => escaped(&own.text, escape),
        };
    let width = sections[0][0].len();
    let block = |rows: &Vec<Row>| {
        rows.iter().map(|row| cells(row, &cell, " & ") + " \\\\\n").collect::<String>()
            + "\\hline\n"
    };
    let blocks: String = sections.iter().filter(|rows| !rows.is_empty()).map(block).collect();
    let note = note(&|count, level| format!("$^{{{}}}p < {level}$", stars(count)));
    format!(
        "\\begin{{tabular}}{{l{}}}\n\\hline\n{blocks}\\multicolumn{{{width}}}{{l}}{{\\footnotesize {note}}}\n\\end{{tabular}}\n",
        "c".repeat(width - 1)
    )
}

fn html([header, coefficients, summary]: &[Vec<Row>; 3]) -> String {
    // Letters beyond ASCII are escaped too, since a fragment cannot declare its encoding.
    let escape = |c| match c {
        '&' => Some("&amp;".into()),
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '"' => Some("&quot;".into()),
        _ => (c == '\'' || !c.is_ascii()).then(|| format!("&#{};", u32::from(c))),
    };
    let raised = |count: usize| {
        if count == 0 { String::new() } else { format!("<sup>{}</sup>", stars(count)) }
    };
    let group = |name: &str, tag: &str, rows: &[Row]| {
        let cell = |own: &Cell| {
            format!("<{tag}>{}{}</{tag}>", escaped(&own.text, escape), raised(own.stars))
        };
        let lines: String =
            rows.iter().map(|row| format!("<tr>{}</tr>\n", cells(row, &cell, ""))).collect();
        if rows.is_empty() { lines } else { format!("<{name}>\n{lines}</{name}>\n") }
    };
    format!(
        "<table>\n{}{}{}<tfoot>\n<tr><td colspan=\"{}\">{}</td></tr>\n</tfoot>\n</table>\n",
        group("thead", "th", header),
        group("tbody", "td", coefficients),
        group("tbody", "td", summary),
        header[0].len(),
        note(&|count, level| format!("{}p &lt; {level}", raised(count))),
    )
}
