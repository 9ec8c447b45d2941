//! The colours of pictures.

use lasm_base::Highlight;

use super::model::EdgeKind;
use super::scene::{CODE_FONT, SMALL_FONT, TITLE_FONT};

/// The colours of an SVG picture. It has a background of its own, so each theme can be read on any page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Theme {
    /// Dark where the viewer prefers that, and otherwise light.
    #[default]
    Auto,
    /// Dark text on white.
    Light,
    /// Light text on near black.
    Dark,
}

#[derive(Clone, Copy)]
pub(super) struct Colour {
    pub(super) light: &'static str,
    dark: &'static str,
}

const PAGE: Colour = Colour { light: "#ffffff", dark: "#14171c" };
pub(super) const BLOCK: Colour = Colour { light: "#fafbfc", dark: "#1c2128" };
const HEAD: Colour = Colour { light: "#eaeef3", dark: "#2a313b" };
pub(super) const BORDER: Colour = Colour { light: "#bcc5cf", dark: "#48525f" };
const TEXT: Colour = Colour { light: "#20262e", dark: "#dfe5ec" };
pub(super) const GREY: Colour = Colour { light: "#5b6673", dark: "#9ba7b4" };
const RED: Colour = Colour { light: "#c2372f", dark: "#f4877f" };
const AMBER: Colour = Colour { light: "#96590a", dark: "#e6b062" };
const GREEN: Colour = Colour { light: "#1b7a3d", dark: "#6fcf8b" };
const TEAL: Colour = Colour { light: "#0b7079", dark: "#63cdd6" };
const BLUE: Colour = Colour { light: "#1b5fc1", dark: "#7fb5ff" };
const PURPLE: Colour = Colour { light: "#7a44c2", dark: "#c5a3f7" };

/// The class of each kind of edge, and its colour.
const EDGES: [(EdgeKind, &str, Colour); 6] = [
    (EdgeKind::Plain, "plain", GREY),
    (EdgeKind::Taken, "taken", GREEN),
    (EdgeKind::NotTaken, "not-taken", RED),
    (EdgeKind::Loop, "loop", BLUE),
    (EdgeKind::Special, "special", PURPLE),
    (EdgeKind::Exception, "exception", AMBER),
];

/// The class of each kind of text, and its colour.
const TEXTS: [(Highlight, &str, Colour); 8] = [
    (Highlight::Instruction, "op", TEXT),
    (Highlight::Register, "register", BLUE),
    (Highlight::Label, "label", PURPLE),
    (Highlight::Function, "name", TEAL),
    (Highlight::Global, "name", TEAL),
    (Highlight::String, "string", GREEN),
    (Highlight::Literal, "literal", AMBER),
    (Highlight::Annotation, "tag", GREY),
];

impl EdgeKind {
    pub(super) fn class(self) -> &'static str {
        EDGES[self as usize].1
    }

    pub(super) fn colour(self) -> Colour {
        EDGES[self as usize].2
    }

    pub(super) fn is_dashed(self) -> bool {
        matches!(self, Self::Special | Self::Exception)
    }
}

pub(super) fn text_class(highlight: Highlight) -> Option<&'static str> {
    TEXTS.iter().find(|row| row.0 == highlight).map(|row| row.1)
}

/// The style sheet. It has no variables, which many converters lack, and no rule reaches outside the picture.
pub(super) fn sheet(theme: Theme) -> String {
    let mut shapes = vec![
        format!("text{{font-family:{FONTS};font-size:{CODE_FONT}px;white-space:pre}}"),
        format!(".title{{font-size:{TITLE_FONT}px;font-weight:bold}}"),
        format!(".small{{font-size:{SMALL_FONT}px}}"),
        ".op{font-weight:bold}".to_owned(),
        ".border{fill:none}".to_owned(),
        ".unreachable{opacity:.6;stroke-dasharray:4 3}".to_owned(),
        ".line{fill:none;stroke-width:1.5}".to_owned(),
    ];
    let dashed = EDGES.iter().filter(|row| row.0.is_dashed());
    shapes.extend(dashed.map(|(_, class, _)| format!(".{class} .line{{stroke-dasharray:5 3}}")));
    let (light, dark) = (colours(|colour| colour.light), colours(|colour| colour.dark));
    scoped(shapes)
        + &match theme {
            Theme::Auto => format!("{light}@media(prefers-color-scheme:dark){{\n{dark}}}\n"),
            Theme::Light => light,
            Theme::Dark => dark,
        }
}

const FONTS: &str = "Menlo,Consolas,'DejaVu Sans Mono','Liberation Mono',monospace";

fn colours(pick: fn(Colour) -> &'static str) -> String {
    let fill = |selector: &str, colour| format!("{selector}{{fill:{}}}", pick(colour));
    let stroke = |selector: &str, colour| format!("{selector}{{stroke:{}}}", pick(colour));
    let fills = [("text", TEXT), (".page", PAGE), (".block", BLOCK), (".head", HEAD), (".note", GREY)];
    let mut rules = Vec::from(fills.map(|(selector, colour)| fill(selector, colour)));
    rules.extend([stroke(".border", BORDER), stroke(".rule", HEAD)]);
    rules.extend(TEXTS.map(|(_, class, colour)| fill(&format!(".{class}"), colour)));
    rules.dedup();
    for (_, class, colour) in EDGES {
        rules.extend([stroke(&format!(".{class} .line"), colour), fill(&format!(".{class} .ink"), colour)]);
    }
    scoped(rules)
}

fn scoped(rules: Vec<String>) -> String {
    rules.iter().map(|rule| format!(".lasm {rule}\n")).collect()
}
