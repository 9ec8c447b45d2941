//! What the client said of itself in `initialize`.

use serde_json::Value;

use crate::positions::Units;
use crate::uri;

pub(crate) struct Client {
    pub(crate) units: Units,
    /// The paths of the workspace's folders.
    pub(crate) folders: Vec<String>,
    pub(crate) shows_markdown: bool,
    pub(crate) nests_symbols: bool,
    /// Whether an operand can be given as a range of its signature, and not only as a text to look for in it.
    pub(crate) takes_operand_ranges: bool,
}

impl Client {
    /// Picks out the few fields that matter, so that an oddity in any other does no harm.
    pub(crate) fn new(params: &Value) -> Self {
        let (general, document) = (&params["capabilities"]["general"], &params["capabilities"]["textDocument"]);
        let offered = items(&general["positionEncodings"]);
        let units = Units::ALL.into_iter().find(|units| offered.iter().any(|name| name == units.name()));
        let mut roots: Vec<_> = items(&params["workspaceFolders"]).iter().map(|folder| &folder["uri"]).collect();
        if roots.is_empty() {
            roots.push(&params["rootUri"]);
        }
        let formats = items(&document["hover"]["contentFormat"]);
        let operands = &document["signatureHelp"]["signatureInformation"]["parameterInformation"];
        Self {
            units: units.unwrap_or(Units::Utf16),
            folders: roots.into_iter().filter_map(|root| uri::to_path(root.as_str()?)).collect(),
            shows_markdown: formats.is_empty() || formats.iter().any(|format| format == "markdown"),
            nests_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            takes_operand_ranges: operands["labelOffsetSupport"] == true,
        }
    }
}

fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}
