-- Environments.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
getfenv() == _G, getfenv(0) == _G, getfenv(1) == _G, getfenv(print) == _G, _G._G == _G
local function f() return x end return setfenv(f, { x = 1 }) == f, f(), setfenv(f, { x = "two" })()
local env = {} setfenv(1, env) y = 1 return env, print
local function make() return function() return x end end setfenv(make, { x = "inherited" }) return make()()
local fs = {} for i = 1, 3 do fs[i] = setfenv(function() x = x + 1 return x end, { x = i * 10 }) end return fs[1](), fs[2](), fs[3](), fs[1]()
local setfenv, seen = setfenv, {}
  local function switch(i) setfenv(2, { x = i }) end
  for i = 1, 3 do switch(i) seen[i] = x end
  return seen
local log = {}
  setfenv(1, setmetatable({}, { __index = function(_, k) return k end, __newindex = function(_, k, v) log[k] = v end }))
  a = b
  return log
setmetatable(_G, { __index = function(_, k) error("no " .. k, 2) end })
  local ok, message = pcall(function() return undeclared end)
  setmetatable(_G, nil)
  return message, undeclared
g = 1 _G.g = g + 1 rawset(_G, "g", g + 1) local seen = g _G["g"] = nil return seen, g
g = "kept" for i = 1, 300 do _G["filler" .. i] = i end local seen = g for i = 1, 300 do _G["filler" .. i] = nil end return seen, g
function target() return 1 end local sum = 0 for i = 1, 4 do sum = sum + target() if i == 2 then target = function() return 10 end end end return sum
local saved, seen = math.floor, {}
  for i = 1, 2 do seen[i] = math.floor(1.5) math.floor = math.ceil end
  math.floor = saved
  return seen
coroutine.wrap(function()
    local env = { x = "thread" }
    return select("#", setfenv(0, env)), getfenv(0) == env, getfenv(1) == _G, loadstring("return x")()
  end)()
local co = coroutine.create(function() return getfenv(0).mark end) debug.setfenv(co, { mark = 1 }) return debug.getfenv(co), coroutine.resume(co)
local u = newproxy() return debug.getfenv(u) == _G, debug.getfenv(debug.setfenv(u, { 1 })), debug.getfenv(1), debug.getfenv({})
setfenv(print, {})
setfenv(1, 1)
setfenv(50, {})
getfenv(-1)
getfenv({})
debug.setfenv({}, {})
local function f() return getfenv(2) end local function g() return f() end g()
]=====]
