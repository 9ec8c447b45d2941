-- Visibility, closures and upvalues.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
function call_all(list) local results = {} for i, f in ipairs(list) do results[i] = f() end return results end
local fs = {} for i = 1, 3 do fs[i] = function() i = i + 10 return i end end return call_all(fs), call_all(fs)
local fs = {} for k, v in ipairs { "a", "b" } do fs[k] = function() return k .. v end end return call_all(fs)
local fs, shared = {}, 0
  while #fs < 3 do local own = 0 fs[#fs + 1] = function() own, shared = own + 1, shared + 1 return own .. shared end end
  return call_all(fs), call_all(fs)
local fs = {} repeat local n = #fs fs[n + 1] = function() return n end until (function() return n end)() == 2 return call_all(fs)
local f for i = 1, 5 do local x = i * 2 f = function() return i, x end if i == 2 then break end end local a, b, c = 7, 8, 9 return f()
local fs = {}
  for i = 1, 2 do
    while true do
      local x = i
      do local y = -i fs[i] = function() return x .. y end break end
    end
  end
  return call_all(fs)
local function pair() local n = 0 return function() return n end, function(v) n = v end end
  local get, set = pair()
  local other = pair()
  set("text")
  return get(), other()
local x = 1 local function set() x = "now a string" end local before = x + 1 set() return before, x
local x = 1 local function get() return x end x = 2.5 local a = get() x = {} return a, get()
local function a(x) return function(y) return function(z) x = x + 1 return x + y + z end end end
  local b = a(1)
  return b(10)(100), b(20)(200)
local keep pcall(function() local x = "kept" keep = function() return x end error() end) local a, b = 1, 2 return keep()
local function outer(x) local function get() return x end return (function(f, a, b) return f() end)(get, 8, 9) end return outer(4)
local x = 0
  local function deep(n) if n == 0 then x = x + 1 return 0 end return 1 + deep(n - 1) end
  return deep(150), deep(3000), x
local function f(...) local a, b = ... return function() return a, b end end return f(1, 2)()
local get
  local co = coroutine.wrap(function() local x = 1 get = function() x = x + 1 return x end coroutine.yield() coroutine.yield(x) end)
  co()
  get()
  local seen = co()
  co = nil
  collectgarbage()
  return seen, get(), get()
local get
  coroutine.resume(coroutine.create(function() local x = { 5 } get = function() return x[1] end error() end))
  collectgarbage()
  return get()
local Y = function(f) return (function(x) return x(x) end)(function(x) return f(function(n) return x(x)(n) end) end) end
  return Y(function(self) return function(n) return n == 0 and 1 or n * self(n - 1) end end)(10)
]=====]
