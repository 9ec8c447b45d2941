-- Coroutines, and their library.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
create, resume, yield, wrap, status = coroutine.create, coroutine.resume, coroutine.yield, coroutine.wrap, coroutine.status
local co = create(function(a, b) local c, d = yield(a + b, nil) return yield(c, d) end)
  return { resume(co, 1, 2) }, { resume(co, 3) }, { resume(co, 4, 5, 6) }, { resume(co) }
local outer, seen
  outer = create(function() seen = { status(outer), wrap(function() return status(outer) end)() } yield() end)
  local fresh = status(outer)
  resume(outer)
  local paused = status(outer)
  resume(outer)
  return fresh, seen, paused, status(outer)
coroutine.running()
local co co = create(function() return coroutine.running() == co end) return resume(co)
local co co = create(function() return resume(co) end) return resume(co)
local co co = create(function() return wrap(function() return resume(co) end)() end) return resume(co)
local co = create(function() error({ 1 }) end) local ok, value = resume(co) return ok, value, status(co), resume(co)
wrap(function() error("text") end)()
wrap(function() error({}) end)()
local f = wrap(function() end) f() f()
create(print)
create()
wrap(1)
resume(1)
status({})
yield(1)
wrap(function() return pcall(yield, 1) end)()
wrap(function() return pcall(function() yield(1) end) end)()
wrap(function() return setmetatable({}, { __index = function() yield() end }).x end)()
wrap(function() table.sort({ 1, 2 }, function() yield() end) end)()
wrap(function() string.gsub("a", ".", yield) end)()
wrap(function() return setmetatable({}, { __call = function(_, x) return yield(x) end })(5) end)()
wrap(function() pcall(error) return yield("after an error") end)()
pcall(wrap(function() yield("inside a protected call") end))
local function walk(n) if n > 0 then walk(n - 1) yield(n) walk(n - 1) end end
  local seen = {}
  for n in wrap(function() walk(3) end) do seen[#seen + 1] = n end
  return seen
local f = wrap(function(...) while true do yield(select("#", yield(...))) end end) return select("#", f(unpack({}, 1, 500))), f(unpack({}, 1, 900))
local f = wrap(function() local n, s, t = 1.5, "s", { 1 } for i = 1, 2 do yield() n, s = n + i, s .. i end return n, s, t end) f() f() return f()
local function nest(n) if n == 0 then return 0 end return 1 + wrap(nest)(n - 1) end return nest(100)
tostring(create(function() end)):match("^thread: 0x%x+$") ~= nil
]=====]
