-- Float loops: counts the points of a grid that stay in the Mandelbrot set.
local function escapes(cr, ci, limit)
  local zr, zi = 0.0, 0.0
  for _ = 1, limit do
    local rr, ii = zr * zr, zi * zi
    if rr + ii > 4.0 then return true end
    zr, zi = rr - ii + cr, 2.0 * zr * zi + ci
  end
  return false
end

local size, inside = 700, 0
for y = 0, size - 1 do
  for x = 0, size - 1 do
    if not escapes(2 * x / size - 1.5, 2 * y / size - 1, 60) then inside = inside + 1 end
  end
end
print(inside)
