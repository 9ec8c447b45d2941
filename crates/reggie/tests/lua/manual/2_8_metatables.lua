-- Metatables.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
function tracer(...)
  local meta = {}
  for _, event in ipairs { ... } do
    meta["__" .. event] = function(a, b) return event .. ":" .. type(a) .. "," .. type(b), "dropped" end
  end
  return setmetatable({}, meta)
  end
local t = tracer("add", "sub", "mul", "div", "mod", "pow", "unm") return t + 1, 1 - t, t * t, "x" / t, t % nil, "2" ^ t, -t
tracer("add") + tracer("sub"), tracer("add") - tracer("sub")
local t = tracer("concat") return t .. "a", 1 .. t, "a" .. "b" .. t, t .. "a" .. "b", "a" .. t .. "b"
local log, t = {}, {}
  setmetatable(t, { __concat = function(a, b) log[#log + 1] = { a == t or a, b == t or b } return t end })
  local _ = 1 .. 2 .. t .. 3 .. 4
  return log
#tracer("len")
local u = newproxy(true) getmetatable(u).__len = function(...) return select("#", ...), 2 end return #u
local meta = { __eq = function() return 1 end }
  local a, b = setmetatable({}, meta), setmetatable({}, meta)
  local same, other = setmetatable({}, { __eq = meta.__eq }), setmetatable({}, { __eq = function() return true end })
  return a == b, a ~= b, a == same, a == other, a == {}, a == 1, rawequal(a, b)
local a = setmetatable({}, { __eq = function() return false end }) return a == a
local a = newproxy(true) local b = newproxy(a) getmetatable(a).__eq = function() return true end
  return a == b, a == setmetatable({}, getmetatable(a))
local meta = { __lt = function(a, b) return a[1] < b[1] and "yes" or nil end }
  local one, two = setmetatable({ 1 }, meta), setmetatable({ 2 }, meta)
  local without = { one < two, one > two, one <= two, one >= two, one <= one }
  meta.__le = function() return false end
  return without, one <= two
tracer("lt") < tracer("lt")
tracer("lt") < 1
local t = tracer("le") return t <= t, pcall(function() return t < t end)
local t = setmetatable({ own = false }, { __index = function(_, k) return k, "dropped" end }) return t.own, t.x, t[1], t[nil], rawget(t, "x")
local t = { x = 1 } for _ = 1, 99 do t = setmetatable({}, { __index = t }) end return t.x, t.y
local t = { x = 1 } for _ = 1, 100 do t = setmetatable({}, { __index = t }) end return t.x
local t = {} setmetatable(t, { __newindex = t }) t.x = 1
setmetatable({}, { __index = "text" }).len == string.len
local store = {} local t = setmetatable({ own = 1 }, { __newindex = store }) t.own, t.new, t[1] = 2, 3, 4 return t, store
local t = setmetatable({ 1, 2, x = 1 }, { __newindex = function(t, k, v) rawset(t, k, v * 10) end })
  t[2], t.x = nil, nil
  t[2], t.x = 5, 6
  t[2] = t[2] + 1
  return t
local t = setmetatable({}, { __newindex = function() end }) t[nil] = 1
local t = setmetatable({}, { __call = function(self, ...) return type(self), ... end }) return select(2, pcall(t, 1)), t(2, nil)
setmetatable({}, { __call = setmetatable({}, { __call = print }) })()
local t = setmetatable({}, { __call = rawequal }) return t(t), t(1)
-- A change to a metatable shows at once.
local meta, seen = {}, {}
  local t = setmetatable({}, meta)
  for i = 1, 5 do
    seen[i] = t.x or "none"
    if i == 1 then meta.__index = { x = "table" } end
    if i == 2 then meta.__index.x = "changed" end
    if i == 3 then rawset(meta, "__index", function() return "function" end) end
    if i == 4 then meta.__index = nil end
  end
  return seen
setmetatable({}, setmetatable({}, { __index = { __index = function() return 1 end } })).x
local t = setmetatable({}, { __metatable = "locked" }) return getmetatable(t), pcall(setmetatable, t, {})
getmetatable(setmetatable({}, { __metatable = false })), getmetatable("").__index == string, getmetatable(1)
setmetatable({}, 1)
setmetatable({})
setmetatable(1, {})
tostring(setmetatable({}, { __tostring = function() return 5, 6 end }))
tostring(setmetatable({}, { __tostring = function() end }))
-- The other types have one metatable each.
debug.setmetatable(0, { __index = math, __call = function(a, b) return a * b end, __len = function(n) return -n end })
local n = 2.5 return n:floor(), n(4), #n, (7).pi
debug.setmetatable(0, nil), debug.setmetatable(nil, { __index = function(_, k) return k end, __add = function() return 0 end })
local none return none.x, none + 1, missing.a
debug.setmetatable(nil, nil), debug.setmetatable(true, { __lt = function(a) return not a end, __concat = function() return "c" end })
false < true, true <= false, true .. "x", debug.setmetatable(false, nil)
getmetatable("").__mod = string.format local text = "%d!" % 5 getmetatable("").__mod = nil return text
]=====]
