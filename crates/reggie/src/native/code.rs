//! Making functions of source, and modules of functions.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Call, Result, Value};
use crate::compile::compile;
use crate::load::{Translation, load};
use crate::model::Module;
use crate::runtime::{Closure, Origin};
use crate::source::Source;

/// Roughly what compiling takes for a while, for each byte of text.
const WORKING_BYTES_OF_TEXT: usize = 16;
/// The same for reading and verifying a dumped function.
const WORKING_BYTES_OF_DUMP: usize = 32;

impl Call<'_> {
    /// Makes a function of text or of a dump. A mistake in it is thrown as Lua words it.
    pub(crate) fn load(&self, source: &Source<'_>, name: &[u8]) -> Result<Value<'_>> {
        self.load_as(source, name, Translation::Fused)
    }

    pub(crate) fn load_as(&self, source: &Source<'_>, name: &[u8], how: Translation) -> Result<Value<'_>> {
        let bytes = source.bytes();
        let working = if source.is_dump() { WORKING_BYTES_OF_DUMP } else { WORKING_BYTES_OF_TEXT };
        self.spend(bytes.len())?;
        self.machine().heap.admit(bytes.len().saturating_mul(working))?;
        let module = source.module(name).map_err(|message| self.machine().throw_message(&message))?;
        if source.is_dump() {
            return self.load_module(module);
        }
        let origin = Rc::new(Origin { text: bytes.into(), module: OnceCell::new() });
        Ok(Value::new(load(self.machine(), &module, &origin, how)?.into()))
    }

    /// Loads a module that has been verified or comes from the compiler.
    pub(crate) fn load_module(&self, module: Module) -> Result<Value<'_>> {
        let origin = Rc::new(Origin { text: Box::default(), module: OnceCell::new() });
        Ok(Value::new(load(self.machine(), origin.module.get_or_init(|| module), &origin, Translation::Fused)?.into()))
    }

    /// The module that runs a Lua function.
    pub(crate) fn module_of(&self, function: Value<'_>) -> Option<Module> {
        let proto = function.0.get::<Closure>()?.proto;
        let recompile = || compile(&proto.origin.text, proto.source.bytes()).expect("it compiled before");
        Some(proto.origin.module.get_or_init(recompile).extract(proto.index))
    }
}
