-- The basic functions.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
_VERSION
local names = {} for _, library in ipairs { "coroutine", "debug", "io", "math", "os", "package", "string", "table" } do
    local list = {}
    for name in pairs(_G[library]) do list[#list + 1] = name end
    table.sort(list)
    names[library] = table.concat(list, " ")
  end
  return names
print(1, nil, "a\0b", 1e15, -0.5, true) print()
local saved = tostring tostring = function(v) return "<" .. type(v) .. ">" end print(1, {}) tostring = saved
print(setmetatable({}, { __tostring = function() return {} end }))
tostring(nil), tostring(false), tostring(12), tostring(-1e-7), tostring("x"), tostring(print):match("^function: ")
tostring()
type()
tonumber("1"), tonumber(" 0x1F "), tonumber("1e1"), tonumber(""), tonumber("1 1"), tonumber("e1"), tonumber("-.5"), tonumber("+ 1")
tonumber("inf"), tonumber("nan"), tonumber("-0x10"), tonumber("1\0"), tonumber({}), tonumber(nil), tonumber(2.5)
tonumber("1010", 2), tonumber("zZ", 36), tonumber(" ff ", 16), tonumber("0xff", 16), tonumber("8", 8), tonumber("1.5", 10), tonumber(11, 2)
tonumber("", 2), tonumber("-1", 2), tonumber("+7", 8), tonumber("1.0", 16), tonumber("0x", 16), tonumber(("f"):rep(20), 16)
tonumber()
tonumber("1", 1)
tonumber("1", 37)
tonumber({}, 2)
select(2, "a", "b", "c")
select(-2, "a", "b", "c")
select(5, "a")
select("#"), select("#x", 1), select("2", "a", "b"), select(1.9, "a")
select(0)
select(-2, "a")
select()
unpack({ 1, 2, 3 }, 2)
unpack({ 1, 2 }, -1, 3)
unpack({ 1 }, 2, 1)
unpack({ [2^31 - 1] = "last" }, 2^31 - 1, 2^31 - 1)
unpack(setmetatable({}, { __index = function() return 1 end }), 1, 1)
unpack({}, 1, 1e7)
unpack()
next({}), next({ 5 }), next({ 5 }, 1)
next({}, "absent")
next({ 1 }, 2)
next()
pairs({}) == next, select("#", pairs({})), select(3, ipairs({})), ipairs({}) == ipairs({})
pairs(nil)
ipairs()
local seen = {} for i, v in ipairs(setmetatable({ 1, false, nil, 4 }, { __index = { 1, 2, 3 } })) do seen[i] = v end return seen
local step = ipairs({}) return step({ "a", "b" }, 1)
local keys = {} for k in pairs { 10, 20, 30, 40 } do keys[#keys + 1] = k end return keys
local t, keys = {}, {} for i = 1, 20 do t[i] = i end for k in pairs(t) do keys[#keys + 1] = k end return keys
local t, count = { 1, 2, 3, a = 1, b = 2, [2.5] = 3 }, 0 for k in pairs(t) do t[k] = nil count = count + 1 end return count, t
local t = { 1, 2, a = 3, b = 4 } for k, v in pairs(t) do t[k] = v * 2 end return t
local t, count = {}, 0 for i = 1, 500 do t[i * 7 % 501], t["k" .. i] = i, i if i % 3 == 0 then t["k" .. i - 1] = nil end end
  for _ in pairs(t) do count = count + 1 end
  return count
rawequal("a", "a"), rawequal(1, 1.0), rawequal({}, {}), rawget({ 5 }, 1), rawset({}, "k", "v")
rawequal(1)
rawget({})
rawset({}, 1)
rawset({}, nil, 1)
rawget("x", 1)
getmetatable()
loadstring("return 1", nil)(), loadstring(12)
loadstring()
function reader(...) local pieces, i = { ... }, 0 return function() i = i + 1 return pieces[i] end end
load(reader("ret", "urn ", 4, "2"))(), load(reader("return 1", "", "+ 1"))(), load(reader())()
load(reader("x = ="))
load(reader("error('x')"), "=named")()
load(reader({}))
load(function() error("in the reader", 0) end)
load("text")
loadfile("tests/lua/absent.lua")
dofile("tests/lua/absent.lua")
loadfile("tests/lua")
function with_file(text, use) local name = os.tmpname() local file = io.open(name, "wb") file:write(text) file:close()
  local results = { use(name) } os.remove(name) return unpack(results) end
with_file("#!/usr/bin/lua\nreturn debug.getinfo(1).currentline, ...", function(name) return loadfile(name)("argument") end)
with_file("# only a comment", dofile)
with_file("return 1, 2, 3", dofile)
with_file("#!line\n" .. string.dump(function() return "dumped" end), dofile)
]=====]
