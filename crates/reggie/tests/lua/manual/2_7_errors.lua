-- Error handling, and the names and lines in error messages.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
error("plain")
error("none", 0)
error()
error(nil)
error({ code = 1 })
error(42)
error(true)
local function f() error("caller", 2) end
  f()
local function f() error("too far", 50) end f()
local function f() error("gone", 2) end local function g() return f() end g()
pcall(error, "from a native"), pcall(error)
pcall(pcall, error, "x")
pcall(nil)
pcall()
pcall(function(...) return ... end, 1, nil, 3)
xpcall(function(...) return select("#", ...), 2 end, print, "dropped")
xpcall(function() error("a") end, function(m) return m .. "!", "dropped" end)
xpcall(function() local x = "live" error() end, function() return debug.getlocal(3, 1) end)
xpcall(error, error)
xpcall(error, nil)
xpcall(nil, function(m) return m end)
xpcall(print)
xpcall(function() return pcall(error, "inner") end, function() return "outer handler" end)
xpcall(function() error("a") end, function(m) return select(2, pcall(error, "b")) end)
assert(false)
assert(nil, "why")
assert(nil, 12)
assert(nil, {})
assert()
assert(1, 2, nil)
-- Variables are named.
missing()
missing.x = 1
return missing.x
local t t.x = 1
local t = {} t.a.b.c = 1
local t = {} t.f()
local t = {} t:m()
local t t:m()
local t = {} t[1]()
local t, k = {}, "key" t[k]()
local t = {} t["two words"].x = 1
local u; (function() u() end)()
local u; (function() return u.x end)()
local u = {}; (function() return u + 1 end)()
local a, b = 1, {} return a + b
local a, b = {}, {} return a * b
local a, b = "1", "x" return a - b
return missing ^ 2
return -missing
local t = {} return 1 / t.x
local s = "x" return -s
local t = {} return "a" .. t
local t = {} return t.x .. "a" .. "b"
return "a" .. missing .. "b"
return 1 .. true
return #missing
local n = 5 return #n
local n = 5 n()
local n = 5 return n.x
local n = 5 n.x = 1
local s = "x" s.y = 1
local s = "x" s()
local s = "x" s:nothing()
local f = function() end return f.x
local f = function() end return f + 1
local b = true return b .. ""
local a, b return (a or b)()
local a = {} return (a.x or a.y).z
local a return (a)()
local function f() end f()()
local function f() end return f().x
return {} + 1
return (nil)()
return ("x") + 1
do local shadow = 1 end shadow()
local a = 1 do local a = {} a = a + 1 end
for i = 1, 2 do i() end
for k, v in pairs { 1 } do v.x = 1 end
local function f(param) return param.x end f()
1 < "2"
{} < {}
nil > 1
1 >= nil
print <= print
true < false
newproxy() < {}
local t = setmetatable({}, { __index = 5 }) return t.x
local t = setmetatable({}, { __add = 5 }) return t + 1
local t = setmetatable({}, { __call = 5 }) t()
absent = nil local x = math.sin(1) if x == 0 then return math.sin(1) end
  local a, b = 1, { { s = "a" .. "b" .. x }, { 1, 2 } or 1 + 1 <= 2, 2 > 1, { d = x and absent[x or a] } }
while true do local a if nil then break end absent(absent, absent) end
local x = {} if math.sin(1) == 0 then return 3 end x.a()
local t = { inner = 1 } t.inner:method(9)
local a, b; (function() a = b + 1 end)()
return (absent or absent) + (absent and absent)
local a = {} return a.b.c(3) or 1
return 3 / io, print .. absent
getmetatable(io.stdin).__gc()
(io.write or print) {}
string.sub("a", {}), ("a"):sub {}
local t = setmetatable({}, { __index = string }) t:sub()
for k in nil do end
for k in {} do end
-- So are native functions.
string.rep()
("x"):rep({})
local t = { rep = string.rep } t:rep(1)
local alias = math.floor alias("x")
floor_alias = math.floor floor_alias()
local t = { math.sin } t[1]()
pcall(math.sin)
for _ in string.rep do end
table.sort({ 1, 2, 3 }, math.sin), table.sort({ {}, {} }, math.sin)
setmetatable({}, { __index = string.rep }).x
-- Lines.
local a = {}
  local b = 1
    +
    a
    +
    2
local t = {}
  t
    .x
    .y
    .z = 1
missing(
  1,
  2
  )
local s = "x"
  s
  :nothing(
  1)
for i = 1,
  "x"
  do
  end
for k in
  3
  do
  local x
  end
function missing.f()
  return 1
  end
local t = {
  1,
  [nil] = 2,
  3 }
if 1 <
  {}
  then end
-- Chunk names.
function fail_in(name) return select(2, pcall(loadstring("error('x')", name))) end
fail_in(), fail_in("=name"), fail_in("@file.lua"), fail_in("two\nlines"), fail_in(""), fail_in("="), fail_in("a\0b")
fail_in("=" .. ("n"):rep(100)), fail_in("@" .. ("d/"):rep(50) .. "f.lua"), fail_in(("s"):rep(100))
fail_in(("s"):rep(43)), fail_in(("s"):rep(44)), fail_in("@" .. ("f"):rep(52)), fail_in("@" .. ("f"):rep(53))
loadstring("x = = " .. ("1"):rep(100))
loadstring("?", "@" .. ("d/"):rep(50))
]=====]
