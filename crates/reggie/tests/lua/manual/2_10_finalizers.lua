-- Finalizers together with weak tables, environments and coroutines.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
local u = newproxy(true) setmetatable(getmetatable(u), { __mode = "v" })
  getmetatable(u).__gc = function() ran = true end
  collectgarbage()
  u = nil
  collectgarbage()
  return ran
local u = newproxy(true) local meta = getmetatable(u)
  meta.weak = setmetatable({ [{}] = 1, [0] = {} }, { __mode = "kv" })
  meta.__gc = function(self) meta = { next(getmetatable(self).weak) } end
  u, meta = nil
  collectgarbage()
  return meta
collectgarbage("stop")
  local first, numbers, index, log = newproxy(true), setmetatable({}, { __mode = "kv" }), {}, {}
  for i = 1, 5 do numbers[newproxy(first)] = i end
  for u, i in pairs(numbers) do index[u] = i end
  for u, i in pairs(index) do numbers[i] = u end
  getmetatable(first).__gc = function(u) log[#log + 1] = { numbers[u], numbers[numbers[u] or 0] == nil } end
  index, first = nil
  collectgarbage()
  collectgarbage()
  return log, next(numbers)
local u = newproxy(true) debug.setfenv(u, { "environment" }) getmetatable(u).__gc = function(self) seen = debug.getfenv(self) end
  u = nil
  collectgarbage()
  return seen
local count, u = 0, newproxy(true) getmetatable(u).__gc = function(self) count = count + 1 if count < 3 then newproxy(self) end end
  u = nil
  for _ = 1, 5 do collectgarbage() end
  return count
local weak = setmetatable({}, { __mode = "kv" })
  local resume = coroutine.wrap(function() local n = 1 local function bump() n = n + 1 return n end while true do coroutine.yield(bump) end end)
  weak[1] = resume
  local bump = resume()
  resume = nil
  collectgarbage()
  return weak[1], bump(), bump()
local t = setmetatable({}, { __mode = "k" })
  for i = 1, 15 do t[{}] = i end
  for i = 1, 15 do local key = {} t[key] = key end
  for i = 1, 15 do t[i], t[("k"):rep(i)] = i, "v" .. i end
  collectgarbage()
  local count = 0 for _ in pairs(t) do count = count + 1 end
  return count
local t = setmetatable({}, { __mode = "v" })
  t[1] = ("b"):rep(21) collectgarbage()
  for i = 1, 15 do t[i] = {} t[i .. "x"] = {} end
  local x, y = {}, {}
  t[1], t[2] = x, y
  x, y = nil
  collectgarbage()
  return t
local weak = setmetatable({}, { __mode = "v" })
  local function use(x) weak[1] = x end
  use({}) collectgarbage()
  local after_call = weak[1]
  for _, x in ipairs { {} } do weak[1] = x end collectgarbage()
  local after_loop = weak[1]
  pcall(function() local x = {} weak[1] = x error(x) end) collectgarbage()
  return after_call, after_loop, weak[1]
local weak, n = setmetatable({ {} }, { __mode = "kv" }), 0 while weak[1] do local text = n .. n .. n .. n n = n + 1 end return "ended"
]=====]
