//! The sizes of what is drawn, and the places that a layout gives it.

use std::ops::Range;

use graphlay::{Point, Size};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::model::Block;

/// The sizes of the fonts: for instructions, for notes and captions, and for titles.
pub(super) const CODE_FONT: f64 = 12.0;
pub(super) const SMALL_FONT: f64 = 10.0;
pub(super) const TITLE_FONT: f64 = 14.0;

pub(super) const ROW_HEIGHT: f64 = 17.0;
pub(super) const HEAD_HEIGHT: f64 = 20.0;
pub(super) const CAPTION_HEIGHT: f64 = 16.0;
/// The room beside the text in a block, and above and below it.
pub(super) const PADDING: Size = Size { width: 10.0, height: 5.0 };

/// How wide a character is in the widest of the usual fixed-width fonts, as a part of the font's size.
const CHARACTER_WIDTH: f64 = 0.605;
/// A longer instruction goes on in further rows.
const ROW_COLUMNS: usize = 56;
pub(super) const CONTINUATION_COLUMNS: usize = 2;

/// One graph, laid out with its top left corner at the origin.
pub(super) struct Scene {
    pub(super) size: Size,
    /// The top left corner of each block.
    pub(super) corners: Vec<Point>,
    pub(super) routes: Vec<Route>,
}

/// The way of one edge.
pub(super) struct Route {
    /// From the border of one block to that of the other.
    pub(super) points: Vec<Point>,
    /// The middle of the caption.
    pub(super) caption: Point,
}

pub(super) fn text_width(text: &str, font: f64) -> f64 {
    columns_width(text.width(), font)
}

pub(super) fn columns_width(columns: usize, font: f64) -> f64 {
    columns as f64 * CHARACTER_WIDTH * font
}

pub(super) fn caption_size(caption: &str) -> Size {
    Size::new((text_width(caption, SMALL_FONT) + 8.0).ceil(), CAPTION_HEIGHT)
}

pub(super) fn block_size(block: &Block) -> Size {
    let mut width = text_width(&format!("{}   {}", block.name, block.note), SMALL_FONT);
    let mut height = HEAD_HEIGHT + 2.0 * PADDING.height;
    for instruction in &block.instructions {
        for row in rows(instruction) {
            let indent = if row.start == 0 { 0 } else { CONTINUATION_COLUMNS };
            width = width.max(columns_width(indent + instruction[row].width(), CODE_FONT));
            height += ROW_HEIGHT;
        }
    }
    // With even sizes, borders fall on whole pixels.
    let even = |length: f64| (length / 2.0).ceil() * 2.0;
    Size::new(even(width + 2.0 * PADDING.width), even(height))
}

/// Cuts an instruction into rows, after a space or a descriptor's `;` unless that would leave a row nearly empty.
pub(super) fn rows(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (rest, mut columns) = (&text[start..], 0);
        let full = rest.find(|character: char| {
            columns += character.width().unwrap_or(0);
            columns > ROW_COLUMNS
        });
        let length = full.map_or(rest.len(), |full| {
            let mut breaks = [' ', ';'].into_iter().filter_map(|after| rest[..full].rfind(after));
            breaks.find(|&at| at > full / 3).map_or(full, |at| at + 1)
        });
        start += length;
        (length > 0).then(|| start - length..start)
    })
}
