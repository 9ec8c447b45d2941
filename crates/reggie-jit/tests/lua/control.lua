-- Calls, errors, coroutines, the collector and the debug library, through compiled and inlined code.
local N, LATE = 300, 250

do -- Too few and too many arguments and results.
  local function pass(...) return ... end
  local function three(a, b, c) return c, b, a end
  local function some(n) if n == 1 then return 1 elseif n == 2 then return 1, 2 end end
  local log = {}
  for i = 1, N do
    local a, b = some(i < LATE and 1 or i % 3)
    log[i % 3 + 1] = select("#", pass(some(i < LATE and 2 or i % 3))) .. tostring(a) .. tostring(b) .. tostring((three(i)))
      .. #{ pass(i, three(1, 2, 3, 4)) } .. select(2, pass(i, i + 1))
  end
  print(unpack(log))
end

do -- Errors keep their lines, names and levels.
  local function field(t) return t.a.b end
  local function checked(x) if x > LATE then error("too large", 2) end return x end
  local function outer(x) return checked(x) + 1 end
  print(pcall(function() for i = 1, N do field(i < LATE and { a = { b = i } } or {}) end end))
  print(pcall(function() for i = 1, N do outer(i) end end))
  print(pcall(function() local s = 0 for i = 1, N do s = s + math.floor(i < LATE and i or {}) end end))
  local _, trace = xpcall(function() for i = 1, N do outer(i) end end, debug.traceback)
  print((trace:gsub("\n%s*%[C%]: in function 'xpcall'.*", "")))
  local caught = 0
  for i = 1, N do caught = caught + (pcall(checked, i * 2) and 0 or 1) end
  print(caught)
end

do -- Deep recursion, endless recursion, and tail calls without end.
  local function depth(n) if n == 0 then return 0 end return 1 + depth(n - 1) end
  local function endless(n) return 1 + endless(n + 1) end
  local even, odd
  function even(n) if n == 0 then return true end return odd(n - 1) end
  function odd(n) if n == 0 then return false end return even(n - 1) end
  local function levels(n) if n > 0 then return levels(n - 1) end return debug.getinfo(5, "S").what end
  for _ = 1, 40 do levels(4) end
  print(depth(N), depth(15000), even(100001), levels(4), levels(3), select(2, pcall(endless, 1)):match("stack overflow"))
end

do -- Yields from inside compiled and inlined frames.
  local function emit(x) if x % 50 == 0 then return coroutine.yield(x) end return 0 end
  local function walk(n) if n > 0 then return walk(n - 1) + emit(n) end return 0 end
  local generator = coroutine.wrap(function()
    local total = 0
    for i = 1, N do total = total + emit(i) + 0.5 end
    return -(total + walk(N))
  end)
  local value, log = generator(), {}
  while value > 0 do log[#log + 1], value = value, generator(value) end
  print(table.concat(log, " "), value)
end

do -- The collector sees what compiled code holds, and compiled code keeps nothing alive.
  local list
  for i = 1, N do
    local fresh = { i, name = "n" .. i }
    local function get() return fresh end
    if i % 100 == 0 then collectgarbage() end
    list = { get = get, next = list }
  end
  local total = 0
  while list do total, list = total + list.get()[1] + #list.get().name, list.next end
  local weak = setmetatable({}, { __mode = "v" })
  local function call(f) local sum = 0 for _ = 1, N do sum = sum + f() end return sum end
  local function watch(f) weak[1] = f return f end
  print(call(watch(function() return total end)))
  collectgarbage()
  print(weak[1], call(function() return 1 end))
  local finalized, proxy = false, newproxy(true)
  getmetatable(proxy).__gc = function() finalized = true end
  proxy = nil
  repeat local _ = {} until finalized
end

do -- The debug library reads and writes the variables of compiled frames.
  local function peek(i)
    if i == LATE then print(debug.getlocal(2, 1)) print(debug.getlocal(3, 1)) debug.setlocal(3, 1, "1000") end
  end
  local function middle(half, i) peek(i) return half end
  local function run()
    local total = 0
    for i = 1, N do
      middle(i / 2, i)
      total = total + 1
    end
    return total
  end
  print(run())
end

do -- A hook that is set in a hot loop sees the rest of it.
  local lines, calls = 0, 0
  local function add(a, b) return a + b end
  local total = 0
  for i = 1, N do
    total = add(total, i)
    if i == LATE then
      debug.sethook(function(event) if event == "line" then lines = lines + 1 else calls = calls + 1 end end, "lc")
    end
  end
  debug.sethook()
  print(total, lines, calls)
end

do -- A traversal goes on rightly when some of its passes are real calls of `next`, as they are under a hook.
  local set, passes = {}, 0
  for i = 1, N do set["key" .. i] = true end
  for _ in pairs(set) do
    passes = passes + 1
    if passes == LATE then debug.sethook(function() end, "c") elseif passes == LATE + 9 then debug.sethook() end
  end
  print(passes)
end

do -- Strings, and the builtins that are compiled in line.
  local text, log = "hello, world", {}
  for i = 1, N do
    local at = i < LATE and i % #text + 1 or i % 30 - 15
    local item = text:sub(at, at) .. tostring((text:byte(at))) .. type(i < LATE and i or text) .. #text
    table.insert(log, assert(item, "unused") < "l" and item or string.char(65 + i % 26))
  end
  print(#log, table.concat(log, " ", LATE - 5))
end
