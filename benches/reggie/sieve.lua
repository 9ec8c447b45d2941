-- Large arrays: the sieve of Eratosthenes.
local function count_primes(limit)
  local prime, count = {}, 0
  for i = 1, limit do prime[i] = true end
  for i = 2, limit do
    if prime[i] then
      count = count + 1
      for multiple = i * i, limit, i do prime[multiple] = false end
    end
  end
  return count
end

local total = 0
for _ = 1, 12 do total = total + count_primes(500000) end
print(total)
