//! Control-flow graphs, and their pictures.

mod column;
mod dot;
mod jvm;
mod layers;
mod luau;
mod model;
mod scene;
mod style;
mod svg;

pub use dot::to_dot;
pub use model::Graph;
pub use style::Theme;
pub use svg::to_svg;
