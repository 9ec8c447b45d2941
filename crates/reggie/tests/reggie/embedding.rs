//! The embedding API.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lasm_reggie::{Error, ErrorKind, Function, Library, Lua, Options, Table, Userdata, Value};

fn failure(lua: &mut Lua, source: &str) -> Error {
    let function = lua.load("=test", source).unwrap();
    lua.call::<()>(function, ()).unwrap_err()
}

#[test]
fn values_cross_both_ways_while_the_collector_runs() {
    let mut options = Options::default();
    options.collect_always = true;
    let mut lua = Lua::with_options(options);
    let table = lua.create_table().unwrap();
    lua.raw_set(&table, 1, "one").unwrap();
    let echo: Function = lua.eval("return function(...) local garbage = {} return ... end").unwrap();
    let values = vec![Value::Nil, true.into(), 0.5.into(), b"\0\xFF"[..].into(), (&table).into(), (&echo).into()];
    assert_eq!(lua.call::<Vec<Value>>(&echo, values.clone()).unwrap(), values);
    assert_eq!(lua.entries(&table).unwrap(), [(1.into(), "one".into())]);
    assert_eq!(lua.call::<u8>(&echo, 256).unwrap_err().message(), "256 is not an integer that fits u8");
    assert_eq!(lua.call::<Table>(&echo, ()).unwrap_err().kind(), ErrorKind::Conversion);
}

#[test]
fn metamethods_apply_unless_access_is_raw() {
    let mut lua = Lua::new();
    let (table, metatable) =
        (lua.create_table().unwrap(), lua.eval("return { __index = math, __newindex = error }").unwrap());
    lua.set_metatable(&table, Some(&metatable)).unwrap();
    assert_eq!(lua.metatable(&table).unwrap(), Some(metatable));
    assert_eq!(lua.get::<f64>(&table, "huge").unwrap(), f64::INFINITY);
    assert_eq!(lua.raw_get::<Value>(&table, "huge").unwrap(), Value::Nil);
    let error = lua.set(&table, 1, 1).unwrap_err();
    assert_eq!(lua.thrown(&error), Some(table.into()));
}

#[test]
fn a_handle_keeps_its_object_until_it_is_dropped() {
    let (mut lua, witness) = (Lua::new(), Rc::new(()));
    let userdata = lua.create_userdata(Rc::clone(&witness), None).unwrap();
    lua.collect_garbage().unwrap();
    assert!(lua.userdata::<Rc<()>>(&userdata).is_ok() && lua.userdata::<String>(&userdata).is_err());
    drop(userdata);
    lua.collect_garbage().unwrap();
    lua.collect_garbage().unwrap();
    assert_eq!(Rc::strong_count(&witness), 1);
    let file: Userdata = lua.eval("return io.stdout").unwrap();
    assert_eq!(Lua::new().set_global("file", file).unwrap_err().message(), "the value belongs to another Lua");
}

#[test]
fn an_error_passes_through_rust_unchanged() {
    let mut lua = Lua::new();
    let relay = lua.create_function(|cx, function: Function| cx.call::<Vec<Value>>(function, ())).unwrap();
    lua.set_global("relay", relay).unwrap();
    assert!(lua.eval::<bool>("local t = {} return select(2, pcall(relay, function() error(t) end)) == t").unwrap());
    assert_eq!(
        failure(&mut lua, "relay(1)").message(),
        "test:1: bad argument #1 to 'relay' (function expected, got number)"
    );
    assert!(failure(&mut lua, "local function f() relay(f) end f()").message().ends_with("stack overflow"));
    assert!(
        failure(&mut lua, "coroutine.wrap(function() relay(coroutine.yield) end)()").message().contains("yield across")
    );
}

#[test]
fn an_error_says_where() {
    let mut lua = Lua::new();
    let error = failure(&mut lua, "local function fail()\n error('why')\nend\nfail()");
    let traceback =
        "stack traceback:\n\t[C]: in function 'error'\n\ttest:2: in function 'fail'\n\ttest:4: in main chunk";
    assert_eq!(format!("{error:#}"), format!("test:2: why\n{traceback}\n\t[C]: ?"));
    let error = lua.load("@file.lua", "x = = 1").unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Load, "file.lua:1: unexpected symbol near '='"));
    assert_eq!(error.traceback(), None);
}

#[test]
fn a_panic_is_a_lua_error() {
    let mut lua = Lua::new();
    let panics = lua.create_function(|_, ()| -> Result<(), Error> { panic!("on purpose") }).unwrap();
    assert_eq!(lua.call::<()>(panics, ()).unwrap_err().message(), "a Rust function panicked: on purpose");
}

#[test]
fn libraries_are_chosen() {
    let reaches_out = "return io or os or debug or dofile or loadfile or package.loaders[2]";
    assert_eq!(Lua::sandbox().eval::<Value>(reaches_out).unwrap(), Value::Nil);
    let mut options = Options::default();
    options.libraries = vec![Library::Bit];
    let answer = Lua::with_options(options).eval::<(String, bool)>("return bit.tohex(bit.rol(-2, 4), -4), string");
    assert_eq!(answer.unwrap(), ("FFEF".to_owned(), false));
}

#[test]
fn every_way_of_taking_memory_meets_the_limit() {
    let mut lua = Lua::sandbox();
    lua.set_memory_limit(Some(2 << 20));
    for greedy in [
        "local t = {} for i = 1, 1e9 do t[i] = i end",
        "local t = {} for i = 1, 1e9 do t[-i] = i end",
        "local list while true do list = { list } end",
        "local f while true do local g = f f = function() return g end end",
        "local t = {} for i = 1, 1e9 do t[i] = coroutine.create(function() end) end",
        "local s = 'x' while true do s = s .. s end",
        "string.rep('x', 1e9)",
        "local s = ('x'):rep(1e5) s:gsub('.', s)",
        "local s, t = ('x'):rep(1e5), {} for i = 1, 1e4 do t[i] = s end table.concat(t)",
        "local s = ('x'):rep(1e6) string.format('%s%s%s%q', s, s, s, s)",
    ] {
        assert_eq!(failure(&mut lua, greedy).kind(), ErrorKind::Memory, "{greedy}");
        let caught: String = lua.eval(&format!("return select(2, pcall(function() {greedy} end))")).unwrap();
        assert_eq!(caught, "not enough memory", "{greedy}");
    }
    lua.eval::<()>("for i = 1, 1e5 do local garbage = { i .. 'x' } end").unwrap();
}

#[test]
fn huge_strings_are_an_error_without_a_limit() {
    assert_eq!(failure(&mut Lua::new(), "string.rep('long', 2^40)").kind(), ErrorKind::Memory);
}

#[test]
fn every_way_of_taking_time_meets_the_limit() {
    let mut lua = Lua::sandbox();
    for endless in [
        "while true do end",
        "repeat pcall(function() repeat until false end) until false",
        "local function f() return f() end f()",
        "for _ in type, 1 do end",
        "coroutine.wrap(function() for i = 1, 1e18 do end end)()",
        "xpcall(error, function() while true do end end) for i = 1, 2 do end",
        "string.find(('a'):rep(100), ('a-'):rep(30) .. 'b')",
        "table.insert({}, -2e9, 1)",
        "load(function() return ' ' end) for i = 1, 2 do end",
    ] {
        lua.set_step_limit(Some(100_000));
        assert_eq!(failure(&mut lua, endless).kind(), ErrorKind::Steps, "{endless}");
    }
    lua.set_step_limit(Some(100_000));
    lua.eval::<()>("for i = 1, 99000 do end").unwrap();
}

#[test]
fn an_interrupt_stops_a_loop() {
    let (mut lua, flag) = (Lua::new(), Arc::new(AtomicBool::new(false)));
    lua.set_interrupt(Some(Arc::clone(&flag)));
    let setter = Arc::clone(&flag);
    let interrupt = lua.create_function(move |_, ()| Ok(setter.swap(true, Ordering::Relaxed))).unwrap();
    lua.set_global("interrupt", interrupt).unwrap();
    assert_eq!(failure(&mut lua, "interrupt() while true do end").message(), "test:1: interrupted!");
    flag.store(false, Ordering::Relaxed);
    lua.eval::<()>("for i = 1, 1e5 do end").unwrap();
}
