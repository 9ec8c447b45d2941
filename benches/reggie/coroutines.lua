-- Coroutines: a pipeline of generators, and many short tasks under a scheduler.
local wrap, yield = coroutine.wrap, coroutine.yield

local function numbers(last)
  return wrap(function()
    for i = 1, last do yield(i) end
  end)
end

local function without_multiples(source, factor)
  return wrap(function()
    for value in source do
      if value % factor ~= 0 then yield(value) end
    end
  end)
end

local total = 0
for value in without_multiples(without_multiples(numbers(2000000), 3), 5) do total = total + value end

for _ = 1, 600 do
  local tasks = {}
  for i = 1, 100 do
    tasks[i] = coroutine.create(function(amount)
      for _ = 1, 20 do amount = yield(amount + i) end
      return 0
    end)
  end
  while coroutine.status(tasks[1]) ~= "dead" do
    for i = 1, #tasks do
      local _, value = coroutine.resume(tasks[i], i)
      total = total + value
    end
  end
end
print(string.format("%.0f", total))
