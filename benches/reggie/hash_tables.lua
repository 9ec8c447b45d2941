-- Hash tables: string keys and sparse number keys are inserted, looked up, walked and deleted.
local names = {}
for i = 1, 20000 do names[i] = "key" .. i * 7919 % 100003 end

local total = 0
for round = 1, 40 do
  local counts, sparse = {}, {}
  for i = 1, 40000 do
    local name = names[i * round % #names + 1]
    counts[name] = (counts[name] or 0) + 1
  end
  for i = 1, 20000 do sparse[i * 1021 % 65537 * 16] = i end
  for key, value in pairs(sparse) do
    if value % 3 == 0 then sparse[key] = nil end
  end
  for name, count in pairs(counts) do total = total + #name * count end
  for _, value in pairs(sparse) do total = total + value % 10 end
end
print(total)
