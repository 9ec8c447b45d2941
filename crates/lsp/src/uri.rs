//! `file:` URIs and paths.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The path of a `file:` URI.
pub(crate) fn to_path(uri: &str) -> Option<String> {
    let path = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8().ok()?;
    // What is left of another host's name is a Windows network path.
    let local =
        ["//", "//localhost"].iter().find_map(|host| path.strip_prefix(host).filter(|rest| rest.starts_with('/')));
    let path = local.unwrap_or(&path);
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', _, b':', ..]);
    Some(path[usize::from(has_drive)..].to_owned())
}

/// The URI of an absolute path.
pub(crate) fn from_path(path: &str) -> Uri {
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let slashes = match path.as_bytes() {
        [b'/', b'/', ..] => "",
        [b'/', ..] => "//",
        _ => "///",
    };
    format!("file:{slashes}{}", utf8_percent_encode(&path, ESCAPED)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_characters_go_there_and_back() {
        let uri = from_path("/a b/é#%?.lasm");
        assert_eq!(uri.as_ref(), "file:///a%20b/%C3%A9%23%25%3F.lasm");
        assert_eq!(to_path(uri.as_ref()).unwrap(), "/a b/é#%?.lasm");
    }

    #[test]
    fn the_host_may_be_spelled_in_three_ways() {
        for uri in ["file:/a", "file:///a", "file://localhost/a"] {
            assert_eq!(to_path(uri).unwrap(), "/a");
        }
        assert_eq!(to_path("untitled:Untitled-1"), None);
    }
}
