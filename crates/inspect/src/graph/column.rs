//! The layout for large graphs: blocks in one column in the order of the code, and jumps in lanes to its left.

use std::collections::BTreeMap;

use graphlay::{Point, Size};

use super::model::{Edge, Graph};
use super::scene::{CAPTION_HEIGHT, HEAD_HEIGHT, Route, Scene, caption_size};

const LANE_WIDTH: f64 = 10.0;
/// The least room between two blocks.
const GAP: f64 = 36.0;
/// The room that each jump adds below its block.
const EXIT_HEIGHT: f64 = CAPTION_HEIGHT + 4.0;
/// How far from a block's left side its jumps leave, and how far the edge to the next block does.
const JUMP_INSET: f64 = 12.0;
const NEXT_INSET: f64 = 56.0;

/// Lays out any graph whose blocks have these sizes. All jumps to one block share a lane.
pub(super) fn lay_out(graph: &Graph, sizes: &[Size]) -> Scene {
    // The height at which each edge turns to its lane, unless it goes straight on to the next block.
    let mut turns = Vec::with_capacity(graph.edges.len());
    let mut tops = Vec::with_capacity(sizes.len());
    let (mut edges, mut y) = (graph.edges.iter().peekable(), 0.0);
    for (block, size) in sizes.iter().enumerate() {
        tops.push(y);
        y += size.height;
        let (bottom, mut goes_on) = (y, false);
        while let Some(edge) = edges.next_if(|edge| edge.from == block) {
            let is_straight = edge.to == block + 1 && !std::mem::replace(&mut goes_on, true);
            y += if is_straight { 0.0 } else { EXIT_HEIGHT };
            turns.push((!is_straight).then_some(y));
        }
        y = (y + EXIT_HEIGHT).max(bottom + GAP);
    }

    let jumps = || graph.edges.iter().zip(&turns).filter(|(_, turn)| turn.is_some()).map(|(edge, _)| edge);
    let (lanes, lane_count) = lanes(jumps());
    let margin = jumps().map(|edge| caption_size(&edge.caption).width + 2.0 * LANE_WIDTH).fold(0.0, f64::max);
    let left = lane_count as f64 * LANE_WIDTH + margin;
    let mut right = left + sizes.iter().map(|size| size.width).fold(0.0, f64::max);
    let routes = graph.edges.iter().zip(turns).map(|(edge, turn)| {
        let (bottom, top) = (tops[edge.from] + sizes[edge.from].height, tops[edge.to]);
        let half_caption = (caption_size(&edge.caption).width / 2.0).ceil();
        let Some(turn) = turn else {
            let x = left + NEXT_INSET;
            right = right.max(x + 2.0 * half_caption + 4.0);
            let caption = Point::new(x + half_caption + 4.0, bottom + EXIT_HEIGHT / 2.0 + 4.0);
            return Route { points: vec![Point::new(x, bottom), Point::new(x, top)], caption };
        };
        let (exit, entry) = (left + JUMP_INSET, top + HEAD_HEIGHT / 2.0);
        let lane = left - margin - lanes[&edge.to] as f64 * LANE_WIDTH;
        let points = [(exit, bottom), (exit, turn), (lane, turn), (lane, entry), (left, entry)];
        Route { points: points.map(|(x, y)| Point::new(x, y)).into(), caption: Point::new(left - half_caption, turn) }
    });
    let routes = routes.collect();
    Scene { size: Size::new(right, y), corners: tops.into_iter().map(|top| Point::new(left, top)).collect(), routes }
}

/// The lane of each block that is jumped to, and how many lanes there are. Short jumps get the near ones.
fn lanes<'g>(jumps: impl Iterator<Item = &'g Edge>) -> (BTreeMap<usize, usize>, usize) {
    // Edges enter block n at step 2n, and leave it at step 2n + 1.
    let mut stretches = BTreeMap::new();
    for edge in jumps {
        let (first, last) = stretches.entry(edge.to).or_insert((2 * edge.to, 2 * edge.to));
        (*first, *last) = ((*first).min(2 * edge.from + 1), (*last).max(2 * edge.from + 1));
    }
    let mut stretches = Vec::from_iter(stretches);
    stretches.sort_by_key(|(_, (first, last))| last - first);

    // For each lane, the first and last step of the stretches in it.
    let mut taken: Vec<BTreeMap<usize, usize>> = Vec::new();
    let mut lanes = BTreeMap::new();
    for (target, (first, last)) in stretches {
        let is_free = |lane: &BTreeMap<_, _>| lane.range(..=last).next_back().is_none_or(|(_, &end)| end < first);
        let lane = taken.iter().position(is_free).unwrap_or(taken.len());
        taken.resize_with(taken.len().max(lane + 1), BTreeMap::new);
        taken[lane].insert(first, last);
        lanes.insert(target, lane);
    }
    (lanes, taken.len())
}
