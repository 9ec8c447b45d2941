//! What an output is called, given where its input came from.

use std::io;
use std::path::{Component, Path, PathBuf};

use lasm_inspect::Language;

use crate::files::Kind;

const MODULE_INFO: &str = "module-info";

/// Where an input came from.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    /// What messages call it.
    pub(super) name: String,
    /// Its path within the folder or archive that was named, or else its file name.
    pub(super) relative: PathBuf,
    /// The file that it is or is an entry of. A pipe has none.
    pub(super) file: Option<PathBuf>,
    pub(super) is_entry: bool,
}

impl Origin {
    /// The origin of this archive's entry `name`.
    pub(super) fn entry(&self, name: &str) -> Self {
        Self { name: format!("{}!/{name}", self.name), relative: name.into(), file: self.file.clone(), is_entry: true }
    }

    /// The `META-INF/versions/N` that a class of a multi-release jar is under.
    fn release_folder(&self) -> Option<PathBuf> {
        let below = self.relative.parent()?.strip_prefix("META-INF/versions").ok()?;
        let release = below.iter().next()?.to_str().filter(|name| name.bytes().all(|byte| byte.is_ascii_digit()))?;
        Some(Path::new("META-INF/versions").join(release))
    }
}

/// How to name one output, wherever a name is needed: in a folder, in an archive or beside the input.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    stem: Stem,
    extension: &'static str,
    pub(super) is_text: bool,
    /// It may share a file with other outputs.
    pub(super) can_be_joined: bool,
    /// The output is its input in a new form, so it may replace it when the user says so.
    pub(super) rewrites_input: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Stem {
    /// The input's name, with the new extension. Beside the input, the tag comes before that.
    Input { tag: Option<String> },
    /// The name of a class. One that has none goes by the input's.
    Class(Option<String>),
    /// The input's whole name.
    Resource,
    /// The input itself.
    InPlace,
}

impl Name {
    /// The input's name with the extension of `kind`.
    pub(crate) fn of(kind: Kind) -> Self {
        Self { is_text: kind.is_text(), can_be_joined: kind.is_text(), ..Self::text(kind.extension()) }
    }

    /// The input's name with `extension`, for a text that no command reads.
    pub(crate) fn text(extension: &'static str) -> Self {
        Self { stem: Stem::Input { tag: None }, extension, is_text: true, can_be_joined: true, rewrites_input: false }
    }

    /// The same, for a text that must have a file to itself.
    pub(crate) fn document(extension: &'static str) -> Self {
        Self { can_be_joined: false, ..Self::text(extension) }
    }

    /// The name of `class`, with slashes, and the extension of `kind`.
    pub(crate) fn class(class: Option<String>, kind: Kind) -> Self {
        Self { stem: Stem::Class(class.filter(|class| !class.is_empty())), ..Self::of(kind) }
    }

    /// For an output of the input's own `kind`: it has the input's name, but beside the input it is `NAME.TAG.EXT`.
    pub(crate) fn rewritten(kind: Kind, tag: impl Into<String>) -> Self {
        Self { stem: Stem::Input { tag: Some(tag.into()) }, rewrites_input: true, ..Self::of(kind) }
    }

    /// For a text that replaces its input file unless `--out` is given. That of a pipe goes to standard output.
    pub(crate) fn in_place() -> Self {
        Self { stem: Stem::InPlace, rewrites_input: true, ..Self::text("") }
    }

    pub(super) fn resource() -> Self {
        Self { stem: Stem::Resource, extension: "", is_text: false, can_be_joined: false, rewrites_input: false }
    }

    /// The language of a text that is assembly.
    pub(super) fn language(&self) -> Option<Language> {
        let languages = [(Kind::Lasm, Language::Lasm), (Kind::JvmAssembly, Language::Jvm)];
        languages.into_iter().find(|(kind, _)| kind.extension() == self.extension).map(|(_, language)| language)
    }

    pub(super) fn is_class(&self) -> bool {
        matches!(self.stem, Stem::Class(_))
    }

    pub(super) fn is_class_file(&self) -> bool {
        self.is_class() && !self.is_text
    }

    pub(super) fn is_resource(&self) -> bool {
        self.stem == Stem::Resource
    }

    pub(super) fn is_in_place(&self) -> bool {
        self.stem == Stem::InPlace
    }

    /// The output's path in a folder or an archive. It is sure to lead nowhere else.
    pub(super) fn within(&self, origin: &Origin) -> io::Result<PathBuf> {
        let path = match &self.stem {
            Stem::Input { .. } | Stem::Class(None) => origin.relative.with_extension(self.extension),
            // Each module has a class of this name, so only their places tell them apart.
            Stem::Class(Some(class)) if class == MODULE_INFO && origin.relative.with_extension("").ends_with(class) => {
                origin.relative.with_extension(self.extension)
            }
            Stem::Class(Some(class)) => {
                origin.release_folder().unwrap_or_default().join(format!("{class}.{}", self.extension))
            }
            Stem::Resource | Stem::InPlace => origin.relative.clone(),
        };
        confined(&path)
    }

    /// The output's path when it goes beside `file`, which is its input.
    pub(super) fn beside(&self, file: &Path, origin: &Origin) -> io::Result<PathBuf> {
        Ok(match &self.stem {
            Stem::Input { tag: Some(tag) } => file.with_extension(format!("{tag}.{}", self.extension)),
            Stem::Input { tag: None } | Stem::Class(None) => file.with_extension(self.extension),
            Stem::Class(Some(_)) => file.with_file_name(self.within(origin)?.file_name().unwrap_or_default()),
            Stem::Resource | Stem::InPlace => file.to_owned(),
        })
    }
}

/// `path` without its `.` steps, if it only leads down. An archive may be unpacked on Windows, so `\` separates too.
fn confined(path: &Path) -> io::Result<PathBuf> {
    let text = path.to_string_lossy();
    let leads_down = |step: Component| matches!(step, Component::Normal(_) | Component::CurDir);
    if !path.components().all(leads_down) || text.starts_with('\\') || text.split(['/', '\\']).any(|step| step == "..")
    {
        return Err(io::Error::other(format!("the name `{text}` leads outside the output")));
    }
    if path.file_name().is_none() || text.contains('\0') || text.len() > usize::from(u16::MAX) {
        return Err(io::Error::other(format!("`{text:.200}` cannot be the name of a file")));
    }
    Ok(path.components().filter(|step| *step != Component::CurDir).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn class_path(entry: &str, class: &str) -> Option<PathBuf> {
        let jar = Origin { name: "a.jar".into(), relative: "a.jar".into(), file: None, is_entry: false };
        Name::class(Some(class.to_owned()), Kind::Class).within(&jar.entry(entry)).ok()
    }

    #[test]
    fn a_class_goes_by_its_name_under_its_release() {
        assert_eq!(class_path("x/y.j", "a..b/C").unwrap(), Path::new("a..b/C.class"));
        let versioned = class_path("META-INF/versions/11/y.j", "a/C").unwrap();
        assert_eq!(versioned, Path::new("META-INF/versions/11/a/C.class"));
    }

    #[test]
    fn the_descriptor_of_each_module_keeps_its_place() {
        assert_eq!(class_path("a.b/module-info.j", MODULE_INFO).unwrap(), Path::new("a.b/module-info.class"));
        assert_eq!(class_path("a.b/other.j", MODULE_INFO).unwrap(), Path::new("module-info.class"));
    }

    #[test]
    fn no_name_leads_outside() {
        for class in ["../x", "/x", "a/../../x", "..\\x", "\\x", "a\0b"] {
            assert_eq!(class_path("y.j", class), None, "{class}");
        }
    }
}
