-- Closures: making them, calling them, upvalues and varargs.
local function range(last)
  local i = 0
  return function()
    i = i + 1
    if i <= last then return i end
  end
end

local function map(source, change)
  return function()
    local value = source()
    return value and change(value)
  end
end

local function adder(amount) return function(x) return x + amount end end
local function compose(f, g) return function(...) return f(g(...)) end end

local total = 0
for round = 1, 120000 do
  local change = compose(adder(round), function(x) return x * 2 end)
  for value in map(range(12), change) do total = total + value end
end
print(string.format("%.0f", total))
