//! Graphs as one SVG picture.

use std::fmt::{self, Display, Write};

use graphlay::{Point, Size};

use super::model::{Block, Edge, Graph};
use super::scene::{self, CODE_FONT, HEAD_HEIGHT, PADDING, ROW_HEIGHT, Route, Scene, TITLE_FONT};
use super::style::{self, Theme};
use super::{column, layers};
use crate::language::Language;
use crate::limits::{MAX_SVG_BLOCKS, MAX_SVG_EDGES, TooLarge};

const MARGIN: f64 = 20.0;
const TITLE_HEIGHT: f64 = 32.0;
const BLOCK_RADIUS: f64 = 5.0;
const BEND_RADIUS: f64 = 7.0;
const ARROW_LENGTH: f64 = 8.0;
const ARROW_HALF_WIDTH: f64 = 4.0;
/// From the middle of a line of small text down to its baseline.
const SMALL_DESCENT: f64 = 3.5;

/// Draws the graphs one below another. The picture has no script, link or outside font.
pub fn to_svg(graphs: &[Graph], theme: Theme) -> Result<String, TooLarge> {
    graphs.iter().try_for_each(check_size)?;
    let mut picture = Picture::default();
    let whole = graphs.iter().try_for_each(|graph| picture.graph(graph)).and_then(|()| picture.finish(graphs, theme));
    Ok(whole.expect("writing to a string cannot fail"))
}

fn check_size(graph: &Graph) -> Result<(), TooLarge> {
    let sizes = [(graph.blocks.len(), "blocks", MAX_SVG_BLOCKS), (graph.edges.len(), "edges", MAX_SVG_EDGES)];
    match sizes.into_iter().find(|(count, _, limit)| count > limit) {
        Some((count, things, limit)) => {
            Err(TooLarge(format!("`{}` has {count} {things}, and the limit for SVG is {limit}", graph.title)))
        }
        None => Ok(()),
    }
}

#[derive(Default)]
struct Picture {
    body: String,
    width: f64,
    height: f64,
}

impl Picture {
    fn finish(self, graphs: &[Graph], theme: Theme) -> Result<String, fmt::Error> {
        let (width, height) = ((self.width + 2.0 * MARGIN).ceil(), self.height.max(MARGIN));
        let mut out = String::from(r#"<svg xmlns="http://www.w3.org/2000/svg" class="lasm" role="img" "#);
        writeln!(out, r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}" xml:space="preserve">"#)?;
        match graphs {
            [only] => writeln!(out, "<title>Control flow of {}</title>", Xml(&only.title))?,
            _ => writeln!(out, "<title>Control flow of {} functions</title>", graphs.len())?,
        }
        writeln!(out, "<style>\n{}</style>", style::sheet(theme))?;
        writeln!(out, r#"<rect class="page" width="{width}" height="{height}" rx="8"/>"#)?;
        Ok(out + &self.body + "</svg>\n")
    }

    fn graph(&mut self, graph: &Graph) -> fmt::Result {
        let sizes: Vec<_> = graph.blocks.iter().map(scene::block_size).collect();
        let Scene { size, corners, routes } =
            layers::lay_out(graph, &sizes).unwrap_or_else(|| column::lay_out(graph, &sizes));
        if self.height > 0.0 {
            writeln!(self.body, r#"<line class="rule" y1="{0}" x2="100%" y2="{0}"/>"#, self.height)?;
        }
        let top = self.height + MARGIN + TITLE_HEIGHT;
        writeln!(self.body, r#"<g transform="translate({MARGIN} {top})">"#)?;
        writeln!(self.body, r#"<text class="title" y="{}">{}</text>"#, TITLE_FONT - TITLE_HEIGHT, Xml(&graph.title))?;
        for ((block, corner), size) in graph.blocks.iter().zip(corners).zip(sizes) {
            self.block(block, graph.language, corner, size)?;
        }
        // Captions come last, so that no line strikes one through.
        graph.edges.iter().zip(&routes).try_for_each(|(edge, route)| self.edge(edge, &route.points))?;
        graph.edges.iter().zip(&routes).try_for_each(|(edge, route)| self.caption(edge, route))?;
        self.width = self.width.max(size.width).max(scene::text_width(&graph.title, TITLE_FONT));
        self.height = top + size.height + MARGIN;
        writeln!(self.body, "</g>")
    }

    fn block(&mut self, block: &Block, language: Language, corner: Point, Size { width, height }: Size) -> fmt::Result {
        let out = &mut self.body;
        let class = if block.is_reachable { "" } else { r#" class="unreachable""# };
        writeln!(out, r#"<g{class} transform="translate({} {})">"#, corner.x, corner.y)?;
        let outline = format!(r#"width="{width}" height="{height}" rx="{BLOCK_RADIUS}""#);
        let (r, inner) = (BLOCK_RADIUS, width - BLOCK_RADIUS);
        let head = format!("M0 {HEAD_HEIGHT}V{r}Q0 0 {r} 0H{inner}Q{width} 0 {width} {r}V{HEAD_HEIGHT}Z");
        writeln!(
            out,
            r#"<rect class="block" {outline}/><path class="head" d="{head}"/><rect class="border" {outline}/>"#
        )?;

        let (left, right, y) = (PADDING.width, width - PADDING.width, HEAD_HEIGHT / 2.0 + SMALL_DESCENT);
        if !block.name.is_empty() {
            writeln!(out, r#"<text class="small label" font-weight="bold" x="{left}" y="{y}">{}</text>"#, block.name)?;
        }
        writeln!(out, r#"<text class="small note" x="{right}" y="{y}" text-anchor="end">{}</text>"#, block.note)?;

        let mut y = HEAD_HEIGHT + PADDING.height + CODE_FONT;
        for text in &block.instructions {
            let stretches = language.stretches(text);
            for row in scene::rows(text) {
                let indent = if row.start == 0 { 0 } else { scene::CONTINUATION_COLUMNS };
                write!(out, r#"<text x="{}" y="{y}">"#, left + scene::columns_width(indent, CODE_FONT).floor())?;
                for (range, highlight) in &stretches {
                    let part = text.get(range.start.max(row.start)..range.end.min(row.end)).unwrap_or_default();
                    match highlight.and_then(style::text_class).filter(|_| !part.is_empty()) {
                        Some(class) => write!(out, r#"<tspan class="{class}">{}</tspan>"#, Xml(part))?,
                        None => write!(out, "{}", Xml(part))?,
                    }
                }
                writeln!(out, "</text>")?;
                y += ROW_HEIGHT;
            }
        }
        writeln!(out, "</g>")
    }

    fn edge(&mut self, edge: &Edge, points: &[Point]) -> fmt::Result {
        let mut points = points.to_vec();
        points.dedup();
        let [first, .., tip] = points[..] else { return Ok(()) };
        let out = &mut self.body;
        write!(out, r#"<g class="{}"><path class="line" d="M{}"#, edge.kind.class(), Xy(first))?;
        for &[before, bend, after] in points.array_windows() {
            let radius = BEND_RADIUS.min(distance(before, bend) / 2.0).min(distance(bend, after) / 2.0);
            write!(out, "L{}Q{} {}", Xy(towards(bend, before, radius)), Xy(bend), Xy(towards(bend, after, radius)))?;
        }
        let base = towards(tip, points[points.len() - 2], ARROW_LENGTH);
        let spread = ARROW_HALF_WIDTH / ARROW_LENGTH;
        let (dx, dy) = ((tip.y - base.y) * spread, (base.x - tip.x) * spread);
        let [left, right] = [1.0, -1.0].map(|side| Xy(Point::new(base.x + side * dx, base.y + side * dy)));
        writeln!(out, r#"L{}"/><path class="ink" d="M{}L{left}L{right}Z"/></g>"#, Xy(base), Xy(tip))
    }

    fn caption(&mut self, edge: &Edge, route: &Route) -> fmt::Result {
        if edge.caption.is_empty() {
            return Ok(());
        }
        let (Size { width, height }, middle) = (scene::caption_size(&edge.caption), route.caption);
        let (x, y, out) = (middle.x - width / 2.0, middle.y - height / 2.0, &mut self.body);
        write!(out, r#"<g class="{}">"#, edge.kind.class())?;
        write!(out, r#"<rect class="page" x="{x}" y="{y}" width="{width}" height="{height}" rx="4"/>"#)?;
        let (x, y, caption) = (middle.x, middle.y + SMALL_DESCENT, Xml(&edge.caption));
        writeln!(out, r#"<text class="small ink" x="{x}" y="{y}" text-anchor="middle">{caption}</text></g>"#)
    }
}

fn distance(from: Point, to: Point) -> f64 {
    ((to.x - from.x).powi(2) + (to.y - from.y).powi(2)).sqrt()
}

/// The point that is `length` from `from`, in the direction of `to`.
fn towards(from: Point, to: Point, length: f64) -> Point {
    let part = length / distance(from, to);
    Point::new(from.x + (to.x - from.x) * part, from.y + (to.y - from.y) * part)
}

/// A point in a path, to a tenth of a pixel.
struct Xy(Point);

impl Display for Xy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", (self.0.x * 10.0).round() / 10.0, (self.0.y * 10.0).round() / 10.0)
    }
}

/// Text between tags. The disassemblers and [`displayed`](crate::language::displayed) leave no control in it.
struct Xml<'t>(&'t str);

impl Display for Xml<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            _ => f.write_char(character),
        })
    }
}
