//! The `package` library, `require` and `module`.

use std::fs::File;
use std::path::MAIN_SEPARATOR;

use super::file::load_file;
use super::state::Slot;
use super::system::os_string;
use crate::native::{Call, Native, Result, Table, Value};
use crate::text::c_string;

/// Where Lua 5.1 looks, with the folder that Debian and its relatives add.
const DEFAULT_PATH: &str = "./?.lua;/usr/local/share/lua/5.1/?.lua;/usr/local/share/lua/5.1/?/init.lua;\
    /usr/local/lib/lua/5.1/?.lua;/usr/local/lib/lua/5.1/?/init.lua;/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua";
const DEFAULT_C_PATH: &str = "./?.so;/usr/local/lib/lua/5.1/?.so;/usr/lib/x86_64-linux-gnu/lua/5.1/?.so;\
    /usr/lib/lua/5.1/?.so;/usr/local/lib/lua/5.1/loadall.so";
const NO_C_MODULES: &[u8] = b"Reggie cannot load C modules";

/// Without `files`, `require` finds only what is in `package.preload`.
pub(super) fn open<'c>(cx: &'c Call<'_>, files: bool) -> Result<Table<'c>> {
    let package = cx.library("package", &[("loadlib", loadlib), ("seeall", seeall)])?;
    Slot::Package.set(cx, package)?;
    Slot::Loading.fill(cx, ())?;
    let searchers: [Native; 4] = [search_preload, search_lua, |cx| search_c(cx, false), |cx| search_c(cx, true)];
    let loaders = cx.new_table(searchers.len(), 0)?;
    for (index, searcher) in (1..).zip(searchers).take(if files { searchers.len() } else { 1 }) {
        cx.set_item(loaders, index, cx.new_function(searcher, &[]))?;
    }
    for (field, variable, default) in [("path", "LUA_PATH", DEFAULT_PATH), ("cpath", "LUA_CPATH", DEFAULT_C_PATH)] {
        let path = match std::env::var_os(variable).filter(|_| files) {
            Some(path) => replace(path.as_encoded_bytes(), b";;", format!(";{default};").as_bytes()),
            None => default.into(),
        };
        cx.set_field(package, field, cx.string(&path)?)?;
    }
    let preload = cx.new_table(0, 0)?;
    cx.set_field(package, "config", cx.string(format!("{MAIN_SEPARATOR}\n;\n?\n!\n-").as_bytes())?)?;
    cx.set_field(package, "loaders", loaders)?;
    cx.set_field(package, "loaded", cx.loaded())?;
    cx.set_field(package, "preload", preload)?;
    cx.register(cx.globals(), &[("module", module), ("require", require)])?;
    Ok(preload)
}

fn replace(text: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let (mut replaced, mut copied) = (Vec::new(), 0);
    for at in memchr::memmem::find_iter(text, old) {
        replaced.extend([&text[copied..at], new].concat());
        copied = at + old.len();
    }
    replaced.extend_from_slice(&text[copied..]);
    replaced
}

/// Replaces the pushed table with its field `name`, honouring metamethods.
fn take_field<'a>(cx: &mut Call<'a>, name: &[u8]) -> Result<Value<'a>> {
    cx.push(cx.string(name)?);
    cx.index()?;
    Ok(cx.pin(cx.pop()))
}

fn package_field<'a>(cx: &mut Call<'a>, name: &str) -> Result<Value<'a>> {
    cx.push(Slot::Package.get(cx));
    take_field(cx, name.as_bytes())
}

fn loaded<'a>(cx: &mut Call<'a>, name: &[u8]) -> Result<Value<'a>> {
    cx.push(cx.loaded());
    take_field(cx, name)
}

fn set_loaded<'a>(cx: &mut Call<'a>, name: &[u8], value: Value<'a>) -> Result<()> {
    cx.push(cx.loaded());
    cx.push(cx.string(name)?);
    cx.push(value);
    cx.assign()
}

fn module_name<'a>(cx: &Call<'a>) -> Result<&'a [u8]> {
    Ok(c_string(cx.check_string(1)?.bytes()))
}

fn require(cx: &mut Call<'_>) -> Result<usize> {
    let name = module_name(cx)?;
    let (known, loading) = (loaded(cx, name)?, cx.pin(Slot::Loading.get(cx)));
    if known == loading {
        return Err(cx.error([b"loop or previous error loading module '", name, b"'"].concat()));
    }
    if known.is_truthy() {
        return cx.ret(known);
    }
    let loader = find_loader(cx, name)?;
    set_loaded(cx, name, loading)?;
    let module = call_with_name(cx, loader, name)?;
    if !module.is_nil() {
        set_loaded(cx, name, module)?;
    }
    if loaded(cx, name)? == loading {
        set_loaded(cx, name, true.into())?;
    }
    let module = loaded(cx, name)?;
    cx.ret(module)
}

fn call_with_name<'a>(cx: &mut Call<'a>, function: Value<'a>, name: &[u8]) -> Result<Value<'a>> {
    cx.push(function);
    cx.push(cx.string(name)?);
    cx.call(1, Some(1))?;
    Ok(cx.pin(cx.pop()))
}

fn find_loader<'a>(cx: &mut Call<'a>, name: &[u8]) -> Result<Value<'a>> {
    let searchers =
        package_field(cx, "loaders")?.as_table().ok_or_else(|| cx.error("'package.loaders' must be a table"))?;
    let mut message = [b"module '", name, b"' not found:"].concat();
    for index in 1.. {
        let searcher = cx.pin(cx.get_item(searchers, index));
        if searcher.is_nil() {
            break;
        }
        let found = call_with_name(cx, searcher, name)?;
        if found.is_function() {
            return Ok(found);
        }
        super::buffer::append_value(cx, &mut message, found)?;
    }
    Err(cx.error(message))
}

fn search_preload(cx: &mut Call<'_>) -> Result<usize> {
    let name = module_name(cx)?;
    let preload =
        package_field(cx, "preload")?.as_table().ok_or_else(|| cx.error("'package.preload' must be a table"))?;
    cx.push(preload);
    let loader = take_field(cx, name)?;
    if loader.is_nil() {
        cx.ret(cx.string(&[b"\n\tno field package.preload['", name, b"']"].concat())?)
    } else {
        cx.ret(loader)
    }
}

/// The first readable file for `name` on a path. If there is none, pushes the list of those tried.
fn find_file(cx: &mut Call<'_>, name: &[u8], path_field: &str) -> Result<Option<Vec<u8>>> {
    let path = package_field(cx, path_field)?;
    let path = cx.to_string(path)?.ok_or_else(|| cx.error(format!("'package.{path_field}' must be a string")))?;
    let name = replace(name, b".", &[MAIN_SEPARATOR as u8]);
    let mut tried = Vec::new();
    for template in c_string(path.bytes()).split(|&byte| byte == b';').filter(|template| !template.is_empty()) {
        cx.check_memory(
            memchr::memchr_iter(b'?', template).count().saturating_mul(name.len()).saturating_add(tried.len()),
        )?;
        let file = replace(template, b"?", &name);
        if File::open(os_string(&file)).is_ok() {
            return Ok(Some(file));
        }
        tried.extend([b"\n\tno file '", &file[..], b"'"].concat());
    }
    cx.push(cx.string(&tried)?);
    Ok(None)
}

fn loading_error(cx: &Call<'_>, file: &[u8], reason: &[u8]) -> Result<usize> {
    Err(cx.error([b"error loading module '", module_name(cx)?, b"' from file '", file, b"':\n\t", reason].concat()))
}

fn search_lua(cx: &mut Call<'_>) -> Result<usize> {
    let name = module_name(cx)?;
    let Some(file) = find_file(cx, name, "path")? else { return Ok(1) };
    match load_file(cx, Some(&file)) {
        Ok(function) => cx.ret(function),
        Err(throw) => loading_error(cx, &file, cx.catch(throw).as_string().map_or(b"", |reason| reason.bytes())),
    }
}

/// Looks for a C library, so that a script that needs one is told why it cannot have it.
fn search_c(cx: &mut Call<'_>, by_root: bool) -> Result<usize> {
    let mut name = module_name(cx)?;
    if by_root {
        let Some(dot) = memchr::memchr(b'.', name) else { return Ok(0) };
        name = &name[..dot];
    }
    find_file(cx, name, "cpath")?.map_or(Ok(1), |file| loading_error(cx, &file, NO_C_MODULES))
}

fn loadlib(cx: &mut Call<'_>) -> Result<usize> {
    cx.check_string(1)?;
    cx.check_string(2)?;
    cx.push(Value::NIL);
    cx.push(cx.string(NO_C_MODULES)?);
    cx.push(cx.string(b"absent")?);
    Ok(3)
}

fn module(cx: &mut Call<'_>) -> Result<usize> {
    let name = module_name(cx)?;
    let module = match loaded(cx, name)? {
        known if known.as_table().is_some() => known,
        _ => cx.pin(global_table(cx, name)?),
    };
    set_loaded(cx, name, module)?;
    cx.push(module);
    let is_new = take_field(cx, b"_NAME")?.is_nil();
    let Some(table) = module.as_table() else { return Ok(0) };
    if is_new {
        cx.set_field(table, "_M", table)?;
        cx.set_field(table, "_NAME", cx.string(name)?)?;
        cx.set_field(table, "_PACKAGE", cx.string(&name[..memchr::memrchr(b'.', name).map_or(0, |dot| dot + 1)])?)?;
    }
    let caller = Some(cx.caller())
        .filter(|caller| caller.is_lua_function())
        .ok_or_else(|| cx.error("'module' not called from a Lua function"))?;
    cx.set_environment(caller, table);
    for position in 2..=cx.count() {
        cx.push(cx.arg(position));
        cx.push(table);
        cx.call(1, Some(0))?;
    }
    Ok(0)
}

/// The table at a dotted `name` among the globals, made if need be.
fn global_table<'c>(cx: &'c Call<'_>, name: &[u8]) -> Result<Table<'c>> {
    name.split(|&byte| byte == b'.').try_fold(cx.globals(), |parent, part| -> Result<_> {
        let key = cx.string(part)?;
        if cx.get(parent, key).is_nil() {
            cx.set(parent, key, cx.new_table(0, 0)?)?;
        }
        cx.get(parent, key).as_table().ok_or_else(|| cx.error([b"name conflict for module '", name, b"'"].concat()))
    })
}

fn seeall(cx: &mut Call<'_>) -> Result<usize> {
    let module = cx.check_table(1)?;
    let metatable = cx.metatable(module).map_or_else(|| cx.new_table(0, 1), Ok)?;
    cx.set_metatable(module, Some(metatable));
    cx.set_field(metatable, "__index", cx.globals())?;
    Ok(0)
}
