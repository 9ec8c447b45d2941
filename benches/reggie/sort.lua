-- Sorting: a heap sort in Lua, and table.sort with and without a comparison function.
local seed = 42
local function numbers(count)
  local list = {}
  for i = 1, count do
    seed = seed * 16807 % 2147483647
    list[i] = seed
  end
  return list
end

local function sift(heap, root, last)
  local value = heap[root]
  while root * 2 <= last do
    local child = root * 2
    if child < last and heap[child] < heap[child + 1] then child = child + 1 end
    if value >= heap[child] then break end
    heap[root], root = heap[child], child
  end
  heap[root] = value
end

local function heap_sort(list)
  for root = math.floor(#list / 2), 1, -1 do sift(list, root, #list) end
  for last = #list, 2, -1 do
    list[1], list[last] = list[last], list[1]
    sift(list, 1, last - 1)
  end
end

local a, b, c = numbers(150000), numbers(100000), numbers(100000)
heap_sort(a)
table.sort(b)
table.sort(c, function(x, y) return x > y end)
print(a[1000], b[1000], c[1000])
