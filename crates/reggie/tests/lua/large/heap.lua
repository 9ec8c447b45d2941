-- The heap under load.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
local list for i = 1, 500000 do list = { list } end collectgarbage() local n = 0 while list do list, n = list[1], n + 1 end return n
local f for i = 1, 200000 do local g = f f = function() return g end end collectgarbage() return type(f())
local all = {} for i = 1, 20000 do all[i] = coroutine.wrap(function() coroutine.yield(i) end) all[i]() end return #all
function stays_small(make) collectgarbage() local limit = collectgarbage("count") + 20000
  for i = 1, 300000 do make(i) if collectgarbage("count") > limit then return false end end
  return true end
stays_small(function(i) return { i, i, i, x = i } end), stays_small(function(i) return ("x"):rep(200) .. i end)
stays_small(function() return coroutine.create(stays_small) end), stays_small(function() return newproxy(true) end)
stays_small(function(i) return i % 4 == 0 and loadstring("return " .. i) end)
local queue = {} return stays_small(function(i) queue[i], queue[i - 10] = i, nil end)
local set = {} return stays_small(function(i) set["k" .. i], set["k" .. i - 10] = i, nil end)
collectgarbage() collectgarbage("stop")
  local before = collectgarbage("count")
  for _ = 1, 100000 do local garbage = {} end
  local grown = collectgarbage("count") - before
  collectgarbage("restart")
  return grown > 2000
local function steps(size) collectgarbage() local count = 0 repeat count = count + 1 until collectgarbage("step", size) return count end
  return steps(0) > 10, steps(6) < steps(2), steps(10000)
local before = gcinfo() repeat local now = gcinfo() local fell = now < before before = now local garbage = {} until fell return "fell"
local t = {} for i = 200000, 1, -1 do t[i] = i end local sum = 0 for _, v in ipairs(t) do sum = sum + v end return #t, sum
local t = {} for i = 0, 50 do t[2^i] = true end return t[#t]
local t = {} for i = 1, 100000 do t[i] = i * 7919 % 100003 end table.sort(t) for i = 2, #t do assert(t[i - 1] < t[i]) end
local t = {} for i = 1, 100000 do t[i] = math.min(i, 100000 - i) end table.sort(t) return t[1], t[50000], t[100000]
for _ = 1, 5000 do assert(io.open("tests/lua/cases.lua")) end return "files are closed in time"
collectgarbage() local base = gcinfo() collectgarbage("stop") repeat local garbage = {} until gcinfo() > 2 * base
  collectgarbage("restart")
  repeat local garbage = {} until gcinfo() < 1.5 * base
  return "shrank"
local s = "x" for _ = 1, 24 do s = s .. s end return #s, #s:gsub("x", "yz", 1e6), #s:upper()
]=====]
