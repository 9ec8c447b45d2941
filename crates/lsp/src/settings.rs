//! The user's settings, which stand for options of `lasm asm`.

use lasm_luau::Version;
use serde_json::Value;

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub(crate) target_version: Option<Version>,
    pub(crate) defines: Vec<(String, String)>,
}

impl Settings {
    /// Reads `{"targetVersion": 6, "defines": {"DEBUG": "true"}}`, of which any part may be missing.
    pub(crate) fn read(settings: &Value) -> Result<Self, String> {
        let target_version = match &settings["targetVersion"] {
            Value::Null => None,
            given => {
                let number = given.as_u64().and_then(|number| u32::try_from(number).ok());
                let number = number.ok_or("`targetVersion` must be the number of a bytecode version")?;
                Some(Version::try_from(number).map_err(|unknown| unknown.to_string())?)
            }
        };
        let expression = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let defines = match &settings["defines"] {
            Value::Object(defines) => defines.iter().map(|(name, value)| (name.clone(), expression(value))).collect(),
            Value::Null => Vec::new(),
            // This is how Lua writes an empty table.
            Value::Array(items) if items.is_empty() => Vec::new(),
            _ => return Err("`defines` must map names to expressions".to_owned()),
        };
        Ok(Self { target_version, defines })
    }
}
