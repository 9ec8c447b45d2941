-- Numbers at the edges of what compiled code keeps in integer registers: overflow, minus zero and NaN.
local N = 300
local function show(x)
  if x ~= x then return "nan" end
  return x == 0 and (1 / x > 0 and "0" or "-0") or string.format("%.17g", x)
end
local zero = 0
local minus_zero, nan = -zero, zero / zero

do -- Variables that leave 32 bits, upward and downward.
  local up, down, product = 2 ^ 31 - 200, -2 ^ 31 + 200, 1
  for i = 1, N do
    up, down = up + 1, down - 1
    if i > 200 then product = product * 3 end
  end
  print(show(up), show(down), show(product))
end

do -- Counters that cross the limits, and fractional ones.
  local function sum(from, to, step)
    local total = 0
    for i = from, to, step do total = total + i % 1000 end
    return show(total)
  end
  print(sum(1, N, 1), sum(N, 1, -1), sum(2 ^ 31 - 150, 2 ^ 31 + 150, 1), sum(-2 ^ 31 + 150, -2 ^ 31 - 150, -1))
  print(sum(0.5, N, 1), sum(1, N, 0.25), sum(1, N + 0.5, 1), sum(1, 0, 1), sum(1, nan, 1), sum("1", "9", "2"))
  print(sum(1, 2 ^ 40, 2 ^ 31 - 1), sum(minus_zero, 3, 1))
end

-- Each operator is warmed up on small integers, and then meets everything else.
local awkward = { 0, minus_zero, 1, -1, 2, -7, 0.5, 46341, 2 ^ 31 - 1, -2 ^ 31, 2 ^ 31, 2 ^ 53, 1 / zero, -1 / zero, nan }
local expressions = {
  "a + b", "a - b", "a * b", "a / b", "a % b", "a ^ 2", "-a", "a * 3", "a * -3", "a % 8", "a % 7", "a % -7", "a / 4",
  "a * a * a * a", "(a + 1) * (b - 1)", "a * 16807 % 2147483647", "math.floor(a / 2)", "math.ceil(a)", "math.abs(a)",
  "math.min(a, b)", "math.max(a, b, 1)", "math.sqrt(a)", "a < b and 1 or 0", "a <= b and 1 or 0", "a == b and 1 or 0",
  "not (a >= 2) and 1 or 0", "({ 5, 6 })[a] or 0",
}
for _, expression in ipairs(expressions) do
  -- In the loop, a and b do not change, so they are checked once and become integers.
  local f = loadstring("local a, b = ... local r for _ = 1, 3 do r = " .. expression .. " end return r")
  for i = 1, 60 do f(i % 2 + 1, i % 5 + 1) end
  local results = {}
  for _, a in ipairs(awkward) do
    for _, b in ipairs(awkward) do
      if b == 1 or expression:find("%f[%a]b%f[%A]") then results[#results + 1] = show(f(a, b)) end
    end
  end
  print(expression, table.concat(results, " "))
end

do -- A square is whatever `pow` makes it.
  local differences, pow = 0, math.pow
  for i = 1, 5000 do
    if (i / 7) ^ 2 ~= pow(i / 7, 2) or (i % 100) ^ 2 ~= pow(i % 100, 2) then differences = differences + 1 end
  end
  print(differences)
end

do -- Keys that are numbers but not indices.
  local t, total = { 1, 2, 3, [0] = 10, [1.5] = 20, [-1] = 30, [2 ^ 32 + 1] = 40 }, 0
  local keys = { minus_zero, 1.5, -1, 2 ^ 32 + 1, nan, 4 }
  for i = 1, N do total = total + (t[i > 250 and keys[i % #keys + 1] or i % 3 + 1] or 1000) end
  print(total, pcall(function() for i = 1, N do t[i < 250 and 1 or nan] = i end end))
end
