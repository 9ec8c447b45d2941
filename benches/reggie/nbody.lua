-- Float fields: five bodies under gravity.
local sqrt = math.sqrt

local function body(mass, radius, angle)
  local speed = radius > 0 and sqrt(40 / radius) or 0
  local cos, sin = math.cos(angle), math.sin(angle)
  return { x = radius * cos, y = radius * sin, z = radius / 50, vx = -speed * sin, vy = speed * cos, vz = 0, mass = mass }
end

local function advance(bodies, dt)
  local count = #bodies
  for i = 1, count do
    local a = bodies[i]
    for j = i + 1, count do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local distance = sqrt(dx * dx + dy * dy + dz * dz)
      local pull = dt / (distance * distance * distance)
      local on_a, on_b = b.mass * pull, a.mass * pull
      a.vx, a.vy, a.vz = a.vx - dx * on_a, a.vy - dy * on_a, a.vz - dz * on_a
      b.vx, b.vy, b.vz = b.vx + dx * on_b, b.vy + dy * on_b, b.vz + dz * on_b
    end
  end
  for i = 1, count do
    local a = bodies[i]
    a.x, a.y, a.z = a.x + dt * a.vx, a.y + dt * a.vy, a.z + dt * a.vz
  end
end

local bodies = { body(40, 0, 0), body(0.04, 5, 1), body(0.01, 9.5, 2), body(0.002, 19, 4), body(0.002, 30, 5) }
for _ = 1, 100000 do advance(bodies, 0.01) end
print(string.format("%.6f %.6f", bodies[2].x, bodies[5].y))
