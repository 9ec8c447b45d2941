-- Garbage collection: weak tables, finalizers and the collector's controls.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
function with_finalizer(finalize) local u = newproxy(true) getmetatable(u).__gc = finalize return u end
kept = { "kept" }
function size(t) local n = 0 for _ in pairs(t) do n = n + 1 end return n end
local t = setmetatable({}, { __mode = "v" })
  ;(function() t[1], t[2], t[3], t[4], t.f, t.u, t.c = {}, kept, "s" .. 1, 4, function() return t end, newproxy(), coroutine.create(size) end)()
  collectgarbage()
  return t
local t = setmetatable({}, { __mode = "k" })
  ;(function() t[{}], t[kept], t["s" .. 1], t[1], t[true] = 1, {}, {}, {}, {} end)()
  collectgarbage()
  return t
local t = setmetatable({}, { __mode = "kv" })
  ;(function() t[{}], t[kept], t[1], t[2], t.s = kept, {}, kept, {}, "v" end)()
  collectgarbage()
  return t
-- A value keeps its own weak key alive.
local t = setmetatable({}, { __mode = "k" }) ;(function() local k = {} t[k] = { k } end)() collectgarbage() return size(t)
local t = setmetatable({}, { __mode = "v" }) do local x = {} t[1] = x x = nil end collectgarbage() return t
local t = setmetatable({}, { __mode = "v" }) do local x = {} t[1] = x end collectgarbage() return t
local t = setmetatable({}, { __mode = "v" }) local x = {} t[1] = x x = 5 collectgarbage() return t
local t = setmetatable({}, { __mode = "k" }) for i = 1, 10 do t[{}] = i end collectgarbage() return size(t)
local t = setmetatable({}, { __mode = "v" }) for i = 1, 10 do local s = {} t[i] = s end collectgarbage() return size(t)
local t = setmetatable({}, { __mode = "v" }) local unused = {} t[1] = unused collectgarbage() return size(t)
local t = setmetatable({ {} }, { __mode = "v" }) while t[1] do local garbage = {} end return "tables drive the collector"
local t, n = setmetatable({ {} }, { __mode = "v" }), 0 while t[1] do n = n + 1 local garbage = n .. "" end return "so do strings"
local t = setmetatable({ {} }, { __mode = "v" }) while t[1] do local garbage = function() return t end end return "and closures"
local done with_finalizer(function() done = true end) repeat local garbage = {} until done return done
local order = {} ;(function() local all = {} for i = 1, 5 do all[i] = with_finalizer(function() order[#order + 1] = i end) end end)()
  collectgarbage()
  return order
local count, saved = 0
  with_finalizer(function(u) count, saved = count + 1, u end)
  collectgarbage()
  local kind = type(saved)
  saved = nil
  collectgarbage()
  return kind, count
local keys, values, seen = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "v" })
  ;(function() local u = with_finalizer(function(u) seen = { keys[u], values[1] == nil } end) keys[u], values[1] = "data", u end)()
  collectgarbage()
  local after_one = size(keys)
  collectgarbage()
  return seen, after_one, size(keys)
local ran setmetatable({}, { __gc = function() ran = true end }) collectgarbage() return ran
local u = with_finalizer(function() error("in a finalizer") end) return pcall(function() u = nil collectgarbage() end)
local ran with_finalizer(function() collectgarbage() ran = { 1 } end) collectgarbage() return ran
local t = setmetatable({}, { __mode = "v" })
  ;(function() t[1] = coroutine.create(function() local self = t[1] coroutine.yield() end) end)()
  collectgarbage()
  return t
local t, seen = {}, 0 for i = 1, 50 do t[{}] = i end for k in pairs(t) do t[k] = nil collectgarbage() seen = seen + 1 end return seen, next(t)
collectgarbage(), collectgarbage("collect"), collectgarbage("stop"), collectgarbage("restart"), type(collectgarbage("count"))
collectgarbage("setpause", 150), collectgarbage("setpause", 200), collectgarbage("setstepmul", 400), collectgarbage("setstepmul", 200)
collectgarbage("step", 100000), gcinfo() - collectgarbage("count") < 1
local steps = 0 repeat steps = steps + 1 until collectgarbage("step") return steps > 0
collectgarbage("other")
collectgarbage()
  local before = collectgarbage("count")
  local big = string.rep("x", 2^20)
  local grown = collectgarbage("count") - before
  big = nil
  collectgarbage() collectgarbage() collectgarbage() collectgarbage() collectgarbage() collectgarbage()
  return grown > 1000, collectgarbage("count") - before < 200
newproxy(1)
newproxy(newproxy())
newproxy(io.stdout)
getmetatable(newproxy(false)), getmetatable(newproxy(true))
-- What is left is finalized when the state closes, newest first.
first, second = with_finalizer(function() print("closing first") end), with_finalizer(function() print("closing second") error() end)
]=====]
