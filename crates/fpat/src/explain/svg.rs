//! Decision graphs as one picture, with no need of Graphviz.

use super::layout::Layout;
use super::{Graph, caption, colours, shorten, wrap};
use crate::markup::escape;
use fpat_driver::Node;
use std::collections::VecDeque;
use std::fmt::{self, Write};

const MARGIN: f64 = 24.0;
const LINE: f64 = 18.0;
const ROW: f64 = 44.0;
const BOX_HEIGHT: f64 = 26.0;
/// Of a monospaced font at 12 pixels.
const CHARACTER: f64 = 7.3;
/// A larger picture tells nobody anything.
const MAX_EDGES: usize = 160;
const MAX_FAN: usize = 24;
const MAX_CASES: usize = 40;
/// In characters: the longest text of a box, of a line, and of a note.
const BOX_WIDTH: usize = 36;
const LINE_WIDTH: usize = 110;
const NOTE_LENGTH: usize = 400;

const STYLE: &str = "text{font:12px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1f2430}\
    .title{font-weight:bold}.quiet{fill:#5b6472}path{fill:none;stroke:#8a93a3;stroke-width:1.2}";

pub fn write(out: &mut String, graphs: &[Graph]) -> fmt::Result {
    let mut page = Page { body: String::new(), width: 0.0, height: MARGIN };
    if graphs.is_empty() {
        page.line("There are no matches.", "quiet")?;
    }
    for graph in graphs {
        page.heading(graph)?;
        page.drawing(&Drawing::of(graph))?;
    }
    let width = (page.width + 2.0 * MARGIN).ceil();
    let height = page.height.ceil();
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}""#)?;
    writeln!(out, r#" viewBox="0 0 {width} {height}">"#)?;
    writeln!(out, "<style>{STYLE}</style>")?;
    let head = r##"<polygon points="0,0 8,4 0,8" fill="#8a93a3"/>"##;
    write!(out, r#"<marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6""#)?;
    writeln!(out, r#" markerHeight="6" orient="auto">{head}</marker>"#)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(out, "<g transform=\"translate({MARGIN} 0)\">\n{}</g>\n</svg>", page.body)
}

fn text_width(text: &str) -> f64 {
    // East Asian scripts and emoji take two cells.
    text.chars().map(|character| if character >= '\u{2E80}' { 2.0 } else { 1.0 }).sum::<f64>()
        * CHARACTER
}

/// The part of a graph that is drawn. The label of an edge is a box without a node, so it gets room
/// of its own.
#[derive(Default)]
struct Drawing<'g> {
    boxes: Vec<(String, Option<&'g Node>)>,
    edges: Vec<(usize, usize)>,
    /// The texts that are too long for a box, each once.
    notes: Vec<String>,
}

impl<'g> Drawing<'g> {
    fn of(graph: &'g Graph) -> Self {
        let mut drawing = Drawing::default();
        let mut boxes = vec![None; graph.nodes.len()];
        let mut queue = VecDeque::from([(0, drawing.add_node(&graph.nodes[0]))]);
        let mut room = MAX_EDGES;
        while let Some((node, from)) = queue.pop_front() {
            let edges = &graph.nodes[node].edges;
            let shown = edges.len().min(MAX_FAN).min(room);
            room -= shown;
            for (label, target) in &edges[..shown] {
                // A leaf is drawn at each use, which saves most of the long edges.
                boxes[*target].take_if(|_| graph.nodes[*target].edges.is_empty());
                let to = *boxes[*target].get_or_insert_with(|| {
                    let added = drawing.add_node(&graph.nodes[*target]);
                    queue.push_back((*target, added));
                    added
                });
                let middle = drawing.add(label, None);
                drawing.edges.extend([(from, middle), (middle, to)]);
            }
            if shown < edges.len() {
                let rest = drawing.add(&format!("{} more not drawn", edges.len() - shown), None);
                drawing.edges.push((from, rest));
            }
        }
        drawing
    }

    fn add_node(&mut self, node: &'g Node) -> usize {
        self.add(&caption(node), Some(node))
    }

    fn add(&mut self, label: &str, node: Option<&'g Node>) -> usize {
        let fits = label.chars().count() <= BOX_WIDTH;
        let text = if fits { label.into() } else { self.abbreviate(label) };
        self.boxes.push((text, node));
        self.boxes.len() - 1
    }

    /// The two ends of a long text, and the number of a note that has all of it.
    fn abbreviate(&mut self, label: &str) -> String {
        let known = self.notes.iter().position(|note| note == label);
        self.notes.extend(known.is_none().then(|| label.to_owned()));
        let number = known.map_or(self.notes.len(), |index| index + 1);
        let end = label.char_indices().nth_back(BOX_WIDTH / 2).map_or(0, |(at, _)| at);
        format!("{}{} [{number}]", shorten(label, BOX_WIDTH / 3), &label[end..])
    }

    /// How far above and below its centre an edge meets a cell.
    fn half_height(&self, cell: usize) -> f64 {
        match self.boxes.get(cell) {
            Some((_, Some(_))) => BOX_HEIGHT / 2.0,
            Some((_, None)) => LINE / 2.0,
            None => 0.0,
        }
    }
}

struct Page {
    body: String,
    width: f64,
    height: f64,
}

impl Page {
    fn line(&mut self, text: &str, class: &str) -> fmt::Result {
        let text = shorten(text, LINE_WIDTH);
        self.width = self.width.max(text_width(&text));
        self.height += LINE;
        writeln!(
            self.body,
            r#"<text y="{}" class="{class}">{}</text>"#,
            self.height - LINE / 3.0,
            escape(&text)
        )
    }

    fn heading(&mut self, graph: &Graph) -> fmt::Result {
        self.line(&graph.title(), "title")?;
        graph.remarks().try_for_each(|remark| self.line(&remark, "quiet"))?;
        graph.legend().take(MAX_CASES).try_for_each(|case| self.line(&case, "case"))?;
        match graph.cases.len().saturating_sub(MAX_CASES) {
            0 => Ok(()),
            more => self.line(&format!("and {more} more cases"), "quiet"),
        }
    }

    fn drawing(&mut self, drawing: &Drawing) -> fmt::Result {
        let padded = |(label, node): &(String, Option<&Node>)| {
            text_width(label) + if node.is_some() { 20.0 } else { 8.0 }
        };
        let layout =
            Layout::new(&drawing.boxes.iter().map(padded).collect::<Vec<_>>(), &drawing.edges);
        let top = self.height + ROW / 2.0 + 4.0;
        let centre =
            |cell: usize| (layout.cells[cell].x, top + layout.cells[cell].row as f64 * ROW);
        for (path, &(_, target)) in layout.paths.iter().zip(&drawing.edges) {
            self.edge(drawing, path, centre, drawing.boxes[target].1.is_some())?;
        }
        for (cell, (label, node)) in drawing.boxes.iter().enumerate() {
            let (x, y) = centre(cell);
            if let Some(node) = node {
                self.frame(node, x, y, layout.cells[cell].width)?;
            }
            let class = if node.is_some() { "node" } else { "quiet" };
            writeln!(
                self.body,
                r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle" class="{class}">{}</text>"#,
                y + 4.0,
                escape(label)
            )?;
        }
        self.width = self.width.max(layout.width());
        self.height = top + layout.row_count() as f64 * ROW;
        self.notes(&drawing.notes)
    }

    fn notes(&mut self, notes: &[String]) -> fmt::Result {
        for (note, number) in notes.iter().zip(1..) {
            let text = format!("[{number}] {}", shorten(note, NOTE_LENGTH));
            wrap(&text, LINE_WIDTH).into_iter().try_for_each(|line| self.line(line, "quiet"))?;
        }
        self.height += if notes.is_empty() { 0.0 } else { MARGIN };
        Ok(())
    }

    /// A curve through the cells of `path`.
    fn edge(
        &mut self,
        drawing: &Drawing,
        path: &[usize],
        centre: impl Fn(usize) -> (f64, f64),
        has_arrow: bool,
    ) -> fmt::Result {
        let out = &mut self.body;
        let (x, y) = centre(path[0]);
        write!(out, r#"<path d="M{x:.1} {:.1}"#, y + drawing.half_height(path[0]))?;
        for &[from, to] in path.array_windows() {
            let (x0, y0) = centre(from);
            let (x1, y1) = centre(to);
            let y0 = y0 + drawing.half_height(from);
            let y1 = y1 - drawing.half_height(to);
            let middle = (y0 + y1) / 2.0 - 2.0;
            // The last few pixels are straight, so that the arrow points down.
            let end = y1 - 5.0;
            write!(out, "C{x0:.1} {middle:.1} {x1:.1} {middle:.1} {x1:.1} {end:.1}V{y1:.1}")?;
        }
        let marker = if has_arrow { r#" marker-end="url(#arrow)""# } else { "" };
        writeln!(out, "\"{marker}/>")
    }

    /// The box of a node, around its centre. That of a leaf has round ends.
    fn frame(&mut self, node: &Node, x: f64, y: f64, width: f64) -> fmt::Result {
        let (fill, stroke) = colours(node);
        let left = x - width / 2.0;
        let top = y - BOX_HEIGHT / 2.0;
        let radius = if node.edges.is_empty() { 13 } else { 3 };
        let out = &mut self.body;
        write!(out, r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}""#)?;
        writeln!(out, r#" height="{BOX_HEIGHT}" rx="{radius}" fill="{fill}" stroke="{stroke}"/>"#)
    }
}
