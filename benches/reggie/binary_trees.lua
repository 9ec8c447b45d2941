-- Allocation and collection: many short-lived trees beside a long-lived one.
local function build(depth)
  if depth == 0 then return {} end
  return { build(depth - 1), build(depth - 1) }
end

local function count(tree)
  if not tree[1] then return 1 end
  return 1 + count(tree[1]) + count(tree[2])
end

local kept, total = build(16), 0
for depth = 4, 14, 2 do
  for _ = 1, 2 ^ (17 - depth) do total = total + count(build(depth)) end
end
print(total, count(kept))
