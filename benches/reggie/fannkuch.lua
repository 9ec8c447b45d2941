-- Integer arrays: the most prefix reversals that any permutation needs to bring 1 to the front.
local function flips(permutation, work, n)
  for i = 1, n do work[i] = permutation[i] end
  local count = 0
  while work[1] ~= 1 do
    local low, high = 1, work[1]
    while low < high do
      work[low], work[high] = work[high], work[low]
      low, high = low + 1, high - 1
    end
    count = count + 1
  end
  return count
end

local function fannkuch(n)
  local permutation, work, counters = {}, {}, {}
  for i = 1, n do permutation[i], counters[i] = i, 1 end
  local most, total, i = 0, 0, 2
  while i <= n do
    if counters[i] < i then
      local other = i % 2 == 1 and 1 or counters[i]
      permutation[i], permutation[other] = permutation[other], permutation[i]
      local count = flips(permutation, work, n)
      total = total + count
      if count > most then most = count end
      counters[i] = counters[i] + 1
      i = 2
    else
      counters[i] = 1
      i = i + 1
    end
  end
  return most, total
end

print(fannkuch(9))
