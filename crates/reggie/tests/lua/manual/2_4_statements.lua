-- Variables and statements.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
local a, b, c = 1 return a, b, c
local a, b = 1, 2, error("evaluated")
local a, b = 1, 2 a, b = b, a return a, b
local i, a = 3, {} i, a[i] = i + 1, 20 return i, a
local i, a = 3, {} a[i], i = 20, i + 1 return i, a
local a = {} local old = a a.x, a, a.y = 1, 2, 3 return a, old
local a a, a = 1, 2 return a
local function f() return 1, 2, 3 end local a, b, c, d = f(), f() return a, b, c, d
local function f() end local a, b = 1, 2 a, b = f() return a, b
local log = {}
  local function note(x) log[#log + 1] = x return x end
  local t = setmetatable({}, { __newindex = function(_, k, v) note(k .. v) end })
  t[note "a"], t[note "b"] = note "1", note "2"
  return log
local x = 1 local x = x + 1 do local x = x * 10 end return x
local seen = {} for i = 1, 3 do local x seen[i] = x == nil x = i end return seen
local x = 1 x = "s" x = x .. x x = { x } return x
local x = 1 for i = 1, 3 do x = i == 2 and "two" or x end return x
if nil then return 1 elseif false then return 2 elseif 0 then return 3 else return 4 end
if "" then return 1 end
local n = 0 while n < 5 do n = n + 1 if n == 3 then break end end return n
local n = 0 repeat local done = n > 2 n = n + 1 until done return n
local n = 0 while true do repeat n = n + 1 break until false if n > 2 then break end end return n
while nil do end while false do end repeat until 1 do return end
function collect(first, last, step)
  local seen = {}
  for i = first, last, step do
    seen[#seen + 1] = i
    if #seen == 6 then break end
  end
  return seen
  end
collect(1, 3, 1), collect(3, 1, -1), collect(1, 0, 1), collect(0, 1, -1), collect(0, 1, 0.25), collect(1, 2.5, 1)
collect(1, 2, 0), collect(2, 1, 0), collect(1, 1, 0)
collect("1", "3", "1"), collect(1, 1/0, 1), collect(1, 0/0, 1), collect(0/0, 1, 1), collect(1, 2, 0/0), collect(1, 2, 1/0)
collect(2147483645, 2147483649, 1), collect(-2147483646, -2147483650, -1), collect(0, 4e9, 2e9)
collect(0.1, 0.5, 0.1), collect(1e-20, 2, 1)
local seen = {} for i = 2147483646, 2147483647 do seen[#seen + 1] = i + 1 end return seen
local seen = {} for i = 1, 3 do seen[#seen + 1] = i i = "changed" end return seen
local n, count = 3, 0 for i = 1, n do n = 10 count = count + 1 end return count
for i = "a", 2 do end
for i = 1, {} do end
for i = 1, 2, nil do end
local function step(limit, i) if i < limit then return i + 1, i * i, "extra" end end
  local seen = {}
  for i, square, extra, none in step, 3, 0 do seen[i] = { square, extra, none } end
  return seen
local count = 0 for v in function() count = count + 1 return count < 3 and false or nil end do end return count
local count = 0 for v in function(_, last) if last == nil then return false end end do count = count + 1 end return count
local seen = {} for k, v in ipairs { 5, 6, 7 } do seen[#seen + 1] = v k = 10 end return seen
local callable = setmetatable({}, { __call = function(_, _, i) return i < 3 and i + 1 or nil end })
  local sum = 0
  for i in callable, nil, 0 do sum = sum + i end
  return sum
for k in next, 1 do end
local t = { a = { b = {} } } function t.a.b.f(x) return x end function t.a.b:m(x) return self == t.a.b, x end
  return t.a.b.f(1), t.a.b:m(2)
local f = 1 local function f() return f end return f() == f
local f = 1 local f = function() return f end return f()
]=====]
