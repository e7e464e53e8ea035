//! The figures of a benchmark as a page that needs no other file.

use super::report::{FIGURES, Row};
use crate::markup::escape;
use fpat_driver::Strategy;
use std::fmt::{self, Write};

const PLOT_WIDTH: f64 = 460.0;
const NAME_WIDTH: f64 = 84.0;
const LONGEST_BAR: f64 = 260.0;
const ROW_HEIGHT: f64 = 24.0;

/// `command` is the program's file and arguments.
pub fn page(out: &mut String, command: &str, rows: &[Row]) -> fmt::Result {
    let command = escape(command);
    writeln!(out, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(
        out,
        "<title>fpat bench {command}</title>\n<style>\n{}</style>",
        include_str!("page.css")
    )?;
    writeln!(out, "<h1>Match strategies on <code>{command}</code></h1>")?;
    let default = Strategy::default();
    writeln!(
        out,
        "<p>Every strategy printed the same. Less is better in each column; the default, \
         {default}, is in blue.</p>"
    )?;
    write!(out, "<div class=\"table\"><table>\n<tr><th>strategy</th>")?;
    FIGURES.iter().try_for_each(|figure| write!(out, "<th>{}</th>", figure.title))?;
    for row in rows {
        write!(out, "</tr>\n<tr><th>{}</th>", row.strategy)?;
        FIGURES
            .iter()
            .zip(row.values)
            .try_for_each(|(figure, value)| write!(out, "<td>{}</td>", figure.show(value)))?;
    }
    writeln!(out, "</tr>\n</table></div>\n<div class=\"plots\">")?;
    (0..FIGURES.len()).try_for_each(|column| plot(out, rows, column))?;
    writeln!(out, "</div>\n</html>")
}

fn plot(out: &mut String, rows: &[Row], column: usize) -> fmt::Result {
    let figure = &FIGURES[column];
    let largest = rows.iter().map(|row| row.values[column]).fold(f64::MIN_POSITIVE, f64::max);
    let height = ROW_HEIGHT * rows.len() as f64;
    writeln!(
        out,
        "<figure><figcaption><b>{}</b> <span>{}</span></figcaption>",
        figure.title, figure.meaning
    )?;
    writeln!(
        out,
        r#"<svg viewBox="0 0 {PLOT_WIDTH} {height}" role="img" aria-label="{} by strategy">"#,
        figure.title
    )?;
    writeln!(out, r#"<line x1="{NAME_WIDTH}" x2="{NAME_WIDTH}" y2="{height}"/>"#)?;
    for (index, row) in rows.iter().enumerate() {
        let value = row.values[column];
        let top = ROW_HEIGHT * index as f64;
        let length = LONGEST_BAR * value / largest;
        let baseline = top + 16.5;
        let class = if row.strategy == Strategy::default() { "default" } else { "other" };
        writeln!(out, r#"<text y="{baseline}">{}</text>"#, row.strategy)?;
        writeln!(
            out,
            r#"<rect class="{class}" x="{NAME_WIDTH}" y="{}" width="{length:.1}" height="16"/>"#,
            top + 4.0
        )?;
        writeln!(
            out,
            r#"<text x="{:.1}" y="{baseline}">{}</text>"#,
            NAME_WIDTH + length + 6.0,
            figure.show(value)
        )?;
    }
    writeln!(out, "</svg></figure>")
}
